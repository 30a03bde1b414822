// Alternating projections: Netrapalli, Niranjan, Sanghavi, Anandkumar and Jain (2014), algorithm 1.
import { distance, truncate } from "../linalg/low-rank";
import { PartialSvd } from "../linalg/partial-svd";
import type { Steps } from "../solver/driver";
import type { Estimate } from "./estimate";
import type { AltProjOptions } from "./options";
import { largestRank, type Problem } from "./problem";
import { cleaned, noFit, thresholdAt } from "./shared/core";
import { firstThreshold, keptShare, ThresholdFloor } from "./shared/hard-threshold";
import { Judge } from "./shared/judge";
import { rankFor } from "./shared/pilot";

/**
 * β: how large an entry of an incoherent matrix can be, per unit of its spectral norm. The cap keeps
 * the errors that a threshold lets through from raising the next one.
 */
const entryBound = ({ data: { rows, columns } }: Problem, rank: number): number =>
  Math.min(6 * Math.sqrt(rank / (rows * columns)), 1.5 / (Math.sqrt(rows) + Math.sqrt(columns)));

export function* altProj(problem: Problem, options: AltProjOptions): Steps<Estimate> {
  const rank = yield* rankFor(problem, options);
  const judge = new Judge(problem, options);
  const projector = new PartialSvd(judge.task.random);
  const floor = new ThresholdFloor(judge);
  let beta = entryBound(problem, rank);

  let fit = noFit(problem);
  let threshold = firstThreshold(problem);
  if (rank === 0) return yield* judge.conclude(fit);
  for (let stage = 1, halving = 1; ;) {
    const cleanedData = cleaned(problem, fit, thresholdAt(problem, threshold));
    const top = projector.leading(cleanedData, Math.min(stage + 1, largestRank(problem)));
    const [last, beyond] = [top.values[stage - 1], top.values.at(stage) ?? 0];
    const next = truncate(top, stage);
    const isStill = judge.isSmall(distance(fit, next), rank, floor.scale);
    threshold = Math.max(beta * (beyond + halving * last), floor.under(next));
    fit = next;
    yield judge.step(stage, floor.scale, () => next);

    const hasFallen = halving * last <= Math.max(beyond, judge.tolerance / beta);
    halving /= 2;
    if (hasFallen && stage < rank && threshold > judge.task.floor) {
      [stage, halving] = [stage + 1, 1];
    } else if (hasFallen && isStill) {
      const estimate = yield* judge.conclude(fit, keptShare(problem, fit, threshold));
      if (estimate.stopReason !== "stalled" || !floor.halve()) return estimate;
      [beta, threshold] = [beta / 2, threshold / 2];
    }
  }
}
