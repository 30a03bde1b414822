// Judges a published method's fit on the evidence. The methods' own tests cannot: M − L − S also
// goes to zero when S takes everything.
import type { Svd } from "../../linalg/dense";
import { truncateBelow } from "../../linalg/low-rank";
import { entryCount } from "../../linalg/source";
import { largestSize } from "../../linalg/vector";
import type { Step } from "../../solver/driver";
import { exactVerdict, objection } from "../adaptive/conclude";
import { findDirections } from "../adaptive/directions";
import { exactNoise, toEstimate } from "../adaptive/estimate";
import { supportedRank } from "../adaptive/search";
import { thoroughSearch } from "../adaptive/thorough-search";
import {
  createTask,
  givenNoise,
  measure,
  rankOf,
  type State,
  type Task,
  typicalScale,
} from "../adaptive/state";
import { fittedEntries } from "../adaptive/verify";
import type { Estimate, Verdict } from "../estimate";
import type { DataOptions } from "../options";
import { parameterCount, type Problem } from "../problem";
import { noFit } from "./core";
import { noisyVerdict } from "./loudness";
import { withMeasuredNoise } from "./noise";
import type { Stage } from "./pilot";

const DEFAULT_TOLERANCE = 1e-8;
/** A method's own measure of its error is optimistic, so a fit counts as exact within this margin. */
const MARGIN = 30;
/** In multiples of the typical scale. */
const HOPELESS = 30;
/** A rival whose residuals are this much smaller shows that they were not noise. */
const PLAINLY_BETTER = 0.6;

/** A failed fit matches some entries by choice, so its residuals' scale grows with the quantile. */
const HEAVY_TAIL = 1.3;
const LOUDEST_HEAVY_TAILED = 0.25;

export class Judge {
  readonly tolerance: number;
  readonly task: Task;
  /** The given noise, in the problem's units; or 0. */
  readonly noise: number;

  constructor(
    private readonly problem: Problem,
    options: DataOptions,
  ) {
    this.tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    this.task = createTask(problem, options, MARGIN * this.tolerance);
    this.noise = givenNoise(this.task);
  }

  /** The robust size of the residuals in the slowest line that is not beyond hope. */
  scaleOf(fit: Svd): number {
    const state = measure({ ...this.task, floor: 1e-3 * this.tolerance }, fit);
    const largest = Math.max(largestSize(state.scales.rows), largestSize(state.scales.columns));
    return Math.min(largest, HOPELESS * typicalScale(state));
  }

  /** Whether a change to L, in the Frobenius norm, is negligible beside the tolerance or the noise. */
  isSmall(change: number, rank: number, scale: number): boolean {
    const errorFromNoise = scale * Math.sqrt(parameterCount(this.problem, rank));
    return (
      change <=
      Math.max(
        0.1 * this.tolerance * Math.sqrt(entryCount(this.problem.data)),
        0.003 * errorFromNoise,
      )
    );
  }

  /** What a method yields. The fit is wanted only if the iterations run out. */
  step(rank: number, residual: number, fit: () => Svd): Step<Estimate> {
    return {
      rank,
      residual,
      settleFor: () =>
        withMeasuredNoise(this.task, this.#significant(fit()), {
          stopReason: "max-iterations",
          warnings: [],
        }),
    };
  }

  /** @param keptShare The share of the entries that the method left out of S, if it chose that itself. */
  *conclude(final: Svd, keptShare = 1): Stage<Estimate> {
    const { task } = this;
    const fit = this.#significant(final);
    const state = measure(task, fit);
    const against = objection({ state, ending: this.#hasRunAway(fit) ? "rank-limit" : "edge" });
    const exact = exactVerdict(state);
    if (exact) return toEstimate(task, { fit, noise: exactNoise(task) }, against ?? exact);
    return withMeasuredNoise(task, fit, against ?? (yield* this.#noisyVerdict(state, keptShare)));
  }

  #significant(fit: Svd): Svd {
    return truncateBelow(fit, this.task.floor * Math.sqrt(entryCount(this.problem.data)));
  }

  #hasRunAway({ values }: Svd): boolean {
    return this.task.rank === undefined && values.length > supportedRank(this.problem);
  }

  /** Noise cannot be fitted away. So the adaptive method, at the same rank, must do little better. */
  *#isShortOfBest(state: State): Stage<boolean> {
    const rank = rankOf(state);
    if (rank === 0) return findDirections(state, 1).significant > 0;
    const blank = measure({ ...this.task, rank }, noFit(this.problem));
    const rival = thoroughSearch(blank, rank);
    for (let next = rival.next(); !next.done; next = rival.next()) {
      // Small medians alone prove nothing: in sparse data, a fit of zero has them.
      const isSmaller = typicalScale(next.value) < PLAINLY_BETTER * typicalScale(state);
      if (isSmaller && fittedEntries(state, next.value.fit) >= 0.98 * fittedEntries(state)) {
        return true;
      }
      yield this.step(rank, typicalScale(state), () => state.fit);
    }
    return false;
  }

  *#noisyVerdict(state: State, keptShare: number): Stage<Verdict> {
    if (keptShare < 0.5) {
      const warning =
        `The sparse part took ${Math.round(100 * (1 - keptShare))}% of the entries, and the rest do not fit exactly. ` +
        "The threshold fell faster than the fit improved, or below the noise.";
      return { stopReason: "swallowed", warnings: [warning] };
    }
    if (yield* this.#isShortOfBest(state)) {
      const warning =
        "The method came to rest short of the best fit: the default method matches the data far better.";
      return { stopReason: "stalled", warnings: [warning] };
    }
    const at = (quantile: number): number =>
      typicalScale(measure({ ...this.task, rule: { quantile } }, state.fit));
    return at(0.8) > HEAVY_TAIL * at(0.3)
      ? noisyVerdict(state, LOUDEST_HEAVY_TAILED, 0.5)
      : noisyVerdict(state);
  }
}
