// Inductive robust PCA by iterative hard thresholding: Niranjan, Rajkumar and Tulabandhula (2017),
// algorithm 1. The rank-r projection is taken in orthonormal bases of the features. With the paper's
// pseudo-inverses of the raw features it is not the nearest matrix, and the iteration can fail.
import { squaredRowNorms } from "../linalg/arrange";
import { svd } from "../linalg/dense";
import { distance } from "../linalg/low-rank";
import type { Matrix } from "../linalg/matrix";
import { PartialSvd } from "../linalg/partial-svd";
import { largestSize } from "../linalg/vector";
import type { Steps } from "../solver/driver";
import type { Estimate } from "./estimate";
import type { IrpcaIhtOptions } from "./options";
import type { Axis, Features, Problem } from "./problem";
import { cleaned, expand, inCore, noFit, thresholdAt } from "./shared/core";
import { firstThreshold, keptShare, ThresholdFloor } from "./shared/hard-threshold";
import { Judge } from "./shared/judge";
import { rankFor } from "./shared/pilot";

/** The paper's 1/5 outruns the fit unless the features are few. */
const DEFAULT_DECAY = 0.5;

/** μ σmax(F) √(d / n): how long a row of the features can be. */
function rowBound({ basis }: Axis, features: Matrix | undefined, incoherence?: number): number {
  if (!basis || !features) return incoherence ?? 1;
  const longestRow =
    incoherence === undefined
      ? Math.sqrt(largestSize(squaredRowNorms(basis)))
      : incoherence * Math.sqrt(basis.columns / basis.rows);
  return longestRow * svd(features, 1).values[0];
}

export function* irpcaIht(problem: Problem, options: IrpcaIhtOptions & Features): Steps<Estimate> {
  const { decay = DEFAULT_DECAY, latentBound, noiseBound, incoherence } = options;
  const rank = yield* rankFor(problem, options);
  const judge = new Judge(problem, options);
  const projector = new PartialSvd(judge.task.random);
  const floor = new ThresholdFloor(judge);
  const unit = problem.columns.gains[0];

  let falling =
    latentBound === undefined
      ? firstThreshold(problem)
      : unit *
        latentBound *
        rowBound(problem.rows, options.rowFeatures, incoherence) *
        rowBound(problem.columns, options.columnFeatures, incoherence);
  for (let fit = noFit(problem); ; falling *= decay) {
    const least = noiseBound === undefined ? floor.under(fit, falling) : unit * noiseBound;
    const threshold = falling + least;
    const scale = noiseBound === undefined ? floor.scale : threshold;

    const next = expand(
      problem,
      projector.leading(
        inCore(problem, cleaned(problem, fit, thresholdAt(problem, threshold))),
        rank,
      ),
    );
    yield judge.step(rank, scale, () => next);

    const change = distance(fit, next);
    const hasFallen = falling <= Math.max(0.05 * least, judge.tolerance);
    // Once L is exact, a lower threshold has nothing left to take.
    const isExact = judge.isSmall(change, rank, 0) && judge.scaleOf(next) <= judge.tolerance;
    if (isExact || (hasFallen && judge.isSmall(change, rank, scale))) {
      const estimate = yield* judge.conclude(next, keptShare(problem, next, threshold));
      const canRetry =
        estimate.stopReason === "stalled" && noiseBound === undefined && floor.halve();
      if (!canRetry) return estimate;
    }
    fit = next;
  }
}
