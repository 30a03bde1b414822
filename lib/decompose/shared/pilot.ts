// The published methods must be told the rank, and some the share of errors. When the user does not
// know them, the adaptive method measures them first.
import { largestSize, sum, tabulate } from "../../linalg/vector";
import type { Step } from "../../solver/driver";
import { adaptive } from "../adaptive";
import { countKept, type Estimate } from "../estimate";
import type { DataOptions } from "../options";
import { createProblem, type Features, type Problem } from "../problem";

export type Stage<Return> = Generator<Step<Estimate>, Return, void>;

export interface Pilot {
  readonly rank: number;
  /** The share of errors overall, and in the row or column that has the most. */
  readonly outlierFraction: number;
  readonly worstFraction: number;
}

export function* pilot({ data }: Problem, options: DataOptions & Features): Stage<Pilot> {
  const problem = createProblem(data, options, { rows: true, columns: true });
  // With no room to grow, the rank is the search's: the weak components of a noisy fit would swamp these methods.
  const estimate = yield* adaptive(problem, { ...options, tolerance: undefined }, 0);
  const kept = countKept(data, estimate);
  const worst = (counts: Float64Array, observed: Float64Array): number =>
    largestSize(tabulate(counts.length, (i) => 1 - counts[i] / observed[i] || 0));
  return {
    rank: estimate.left.columns,
    outlierFraction: 1 - sum(kept.lines) / sum(problem.rows.observed),
    worstFraction: Math.max(
      worst(kept.lines, problem.rows.observed),
      worst(kept.positions, problem.columns.observed),
    ),
  };
}

export function* rankFor(problem: Problem, options: DataOptions & Features): Stage<number> {
  return options.rank ?? (yield* pilot(problem, options)).rank;
}

/** The rank, and α: the share of errors that a line may hold. */
export function* rankAndFractionFor(
  problem: Problem,
  options: DataOptions & Features,
): Stage<{ rank: number; alpha: number }> {
  const { rank, outlierFraction } = options;
  if (rank !== undefined && outlierFraction !== undefined) return { rank, alpha: outlierFraction };
  const found = yield* pilot(problem, options);
  // A line that is all errors cannot be recovered, and must not cost the others their entries.
  return {
    rank: rank ?? found.rank,
    alpha: outlierFraction ?? Math.min(found.worstFraction, found.outlierFraction + 0.2),
  };
}
