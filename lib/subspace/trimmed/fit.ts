// Probabilistic PCA of the rows that are kept.
import { trimmedVariance } from "../../linalg/columns";
import { pick, sum, times } from "../../linalg/vector";
import { expectedOutside, type Gaussian, mend, type Mended, type Rows } from "../../model/mend";
import { project, squaredScoreDistances } from "../../model/subspace";
import type { Cloud } from "../cloud";
import { largestRank } from "../limits";
import { principalAxes } from "../shared/axes";
import { cellNoiseOf } from "../shared/cell-noise";
import { floored } from "../shared/cutoffs";
import { type Suggestion, suggestRank } from "./suggest-rank";

/** The share of Gaussian scores that the fit keeps. */
export const KEPT = 0.999;

export interface Fit extends Gaussian, Suggestion {
  /** The rows that it was fitted to. */
  readonly kept: Uint32Array;
}

export interface Task {
  readonly cloud: Cloud;
  readonly rows: Rows;
  /** Chosen afresh in each round when left out. */
  readonly rank?: number;
  /** The fit rests on at least this many rows. */
  readonly fewest: number;
}

/**
 * A cluster of bad rows can pass for ordinary ones once its worst cell is mended, and then turn a
 * weak component. So while enough rows are whole, the fit rests on those alone.
 */
export const mendIfCommon = (rows: Rows, model: Gaussian): Mended =>
  mend(rows, model, { leastShare: 0.25, isHurried: true });

/** PCA of the kept rows, whose cells were mended with `usual` components. */
export function fitTo(
  task: Task,
  mended: Rows,
  kept: Uint32Array,
  usual: number,
  most = Infinity,
): Fit {
  const { cloud, rows } = task;
  const { data, observed } = mended;
  const axes = principalAxes(data, kept, task.rank ?? usual + 10);
  const evidence = { given: rows, mended, usual, kept, axes };
  const { suggestedRank, dimension } = suggestRank(evidence, cloud.floor);
  const rank =
    task.rank ?? Math.max(Math.min(suggestedRank, most, largestRank(kept.length, data.columns)), 1);
  const components = axes.leading(rank);

  const { scores, outside } = project(data, components);
  const spareCells = sum(pick(observed, kept).map((count) => Math.max(count - rank, 0)));
  const freedom = spareCells * (1 - (rank + 1) / kept.length);
  return {
    ...components,
    variances: floored(times(components.variances, 1 / trimmedVariance(KEPT, rank)), cloud.floor),
    noiseVariance: sum(pick(outside, kept)) / Math.max(freedom, 1),
    cellNoise: cellNoiseOf(cloud, rows.data, kept, scores, components),
    kept,
    suggestedRank,
    dimension,
  };
}

/** In how many directions the noise outside the subspace is free to vary. */
export const noiseDirections = ({ dimension, variances }: Fit): number =>
  Math.max(dimension - variances.length, 1);

export function distancesUnder(fit: Fit, rows: Mended): Record<"inside" | "outside", Float64Array> {
  return {
    inside: squaredScoreDistances(rows.scores, fit.variances),
    outside: expectedOutside(rows, rows.outside, fit.noiseVariance),
  };
}
