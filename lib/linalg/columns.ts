// Centres, spreads and covariances of the columns of a large matrix.
import { addon, flat } from "./addon";
import { inner } from "./dense";
import { Matrix, type Values } from "./matrix";
import { chiSquareProbability, chiSquareQuantile } from "./statistics";
import { threads } from "./threads";
import { sum, times } from "./vector";

/** For each column. A size estimates the standard deviation of Gaussian data. NaN without entries. */
export interface Spreads {
  readonly centers: Float64Array;
  readonly sizes: Float64Array;
}

const STATISTICS = { medianDeviation: 0, untiedDeviation: 1, pairwiseGap: 2, tightestRun: 3 };

function spreads(a: Matrix, statistic: number, share: number, consistency: number): Spreads {
  const centers = new Float64Array(a.columns);
  const sizes = new Float64Array(a.columns);
  addon().spreads(threads(), ...flat(a), statistic, share, centers, sizes);
  return { centers, sizes: times(sizes, consistency) };
}

/** The median, and the median absolute deviation. */
export const madSpreads = (a: Matrix): Spreads =>
  spreads(a, STATISTICS.medianDeviation, 0, 1.482602218505602);

/** The median, and the median distance from it of the entries that differ from it; 0 if none do. */
export const untiedSpreads = (a: Matrix): Spreads => spreads(a, STATISTICS.untiedDeviation, 0, 1);

/** The median, and Rousseeuw and Croux's Qn. */
export const qnSpreads = (a: Matrix): Spreads => spreads(a, STATISTICS.pairwiseGap, 0, 2.21914);

/** How many cells of each column are of each kind. All but the first two leave out those on its centre. */
export function census(
  a: Matrix,
  centers: Float64Array,
): Record<"present" | "negative" | "untied" | "whole" | "binary" | "twos", Float64Array> {
  const counts = new Matrix(6, a.columns);
  addon().census(...flat(a), centers, ...flat(counts));
  const [present, negative, untied, whole, binary, twos] = [0, 1, 2, 3, 4, 5].map((k) =>
    counts.row(k),
  );
  return { present, negative, untied, whole, binary, twos };
}

/** The variance of the innermost `share` of a standard Gaussian cloud. */
export const trimmedVariance = (share: number, dimensions: number): number =>
  share < 1
    ? chiSquareProbability(chiSquareQuantile(share, dimensions), dimensions + 2) / share
    : 1;

/** The mean and deviation of the `share` of the entries that vary least: the univariate MCD. */
export const mcdSpreads = (a: Matrix, share: number): Spreads =>
  spreads(a, STATISTICS.tightestRun, share, 1 / Math.sqrt(trimmedVariance(share, 1)));

export const asColumn = (values: Float64Array): Matrix => new Matrix(values.length, 1, values);

/** (x − center) · gains for the given rows, bounded by ±1e100, in the first columns of `out`. */
export function standardise(
  a: Matrix<Values>,
  rows: Uint32Array,
  center: Float64Array,
  gains: Float64Array,
  out = new Matrix(rows.length, a.columns),
): Matrix {
  addon().standardise(threads(), ...flat(a), rows, center, gains, ...flat(out));
  return out;
}

/** 1 at the given indices, and 0 elsewhere. */
export function indicator(length: number, indices: Uint32Array): Float64Array {
  const marks = new Float64Array(length);
  for (let k = 0; k < indices.length; k++) marks[indices[k]] = 1;
  return marks;
}

export function weightedMean(a: Matrix, weights: Float64Array): Float64Array {
  const total = sum(weights);
  return times(inner(asColumn(weights), a).data, 1 / total);
}

/** Σ (x − center)(x − center)ᵀ over the given rows. */
export function scatter(a: Matrix, rows: Uint32Array, center: Float64Array): Matrix {
  const out = new Matrix(a.columns, a.columns);
  addon().scatter(threads(), ...flat(a), rows, center, ...flat(out));
  return out;
}
