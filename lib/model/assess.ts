// Scores and distances of rows under a model of principal components.
import { scale, sliceRows, transpose } from "../linalg/arrange";
import { standardise } from "../linalg/columns";
import { countObserved } from "../linalg/entries";
import { Matrix, type Values } from "../linalg/matrix";
import { allIndices, indicesWhere, largestSize, tabulate, times } from "../linalg/vector";
import { expectedOutside, fillGaps, type Gaussian, mend } from "./mend";
import type { PrincipalData } from "./principal-format";
import { residualFrom, squaredLengths, squaredScoreDistances } from "./subspace";

/** Rows are taken in blocks that stay in the cache, so the data is never copied whole. */
const BLOCK_ENTRIES = 1 << 19;

export interface Assessment {
  readonly scores: Matrix;
  readonly scoreDistances: Float64Array;
  /** With each row's bad cells, and without them. */
  readonly wholeDistances: Float64Array;
  readonly mendedDistances: Float64Array;
}

/** The model in units of its own size, in which no square overflows. */
export function inOwnUnits(model: PrincipalData): Gaussian & { unit: number; gains: Float64Array } {
  const { deviations, precision, scales } = model;
  const unit = Math.max(largestSize(deviations), model.noise, precision);
  return {
    unit,
    gains: tabulate(scales.length, (j) => 1 / scales[j] / unit),
    center: new Float64Array(scales.length),
    loadings: transpose(model.components),
    variances: tabulate(deviations.length, (k) => (Math.max(deviations[k], precision) / unit) ** 2),
    noiseVariance: (model.noise / unit) ** 2,
    cellNoise: times(model.cellNoise, 1 / unit),
  };
}

/** @param mends Whether to look for bad cells. Gaps are always filled. */
export function assess(model: PrincipalData, data: Matrix<Values>, mends = true): Assessment {
  const gaussian = inOwnUnits(model);
  const { unit, gains, variances, noiseVariance } = gaussian;
  const observed = countObserved(data, "data").lines;
  const scores = new Matrix(data.rows, variances.length);
  const [inside, whole, mended] = [0, 1, 2].map(() => new Float64Array(data.rows));

  const height = Math.max(Math.ceil(BLOCK_ENTRIES / data.columns), 64);
  for (let start = 0; start < data.rows; start += height) {
    const end = Math.min(start + height, data.rows);
    const given = {
      data: standardise(sliceRows(data, start, end), allIndices(end - start), model.center, gains),
      observed: observed.subarray(start, end),
    };
    const rows = (mends ? mend : fillGaps)(given, gaussian);
    const outside =
      rows.observed === given.observed
        ? rows.outside
        : squaredLengths(residualFrom(given.data, rows.scores, gaussian));
    scores.data.set(rows.scores.data, start * scores.columns);
    inside.set(squaredScoreDistances(rows.scores, variances), start);
    mended.set(expectedOutside(rows, rows.outside, noiseVariance), start);
    whole.set(
      expectedOutside({ ...rows, observed: given.observed }, outside, noiseVariance),
      start,
    );
  }

  const roots = (squares: Float64Array, factor: number): Float64Array =>
    tabulate(data.rows, (i) => Math.min(Math.sqrt(squares[i]) * factor, Number.MAX_VALUE));
  return {
    scores: scale(scores, unit),
    scoreDistances: roots(inside, 1),
    wholeDistances: roots(whole, unit),
    mendedDistances: roots(mended, unit),
  };
}

export const orthogonalDistancesOf = (model: PrincipalData, rows: Assessment): Float64Array =>
  model.ignoresBadCells ? rows.mendedDistances : rows.wholeDistances;

/** The rows beyond either cutoff. */
export function flagged(model: PrincipalData, rows: Assessment): Uint32Array {
  const orthogonal = orthogonalDistancesOf(model, rows);
  return indicesWhere(
    orthogonal.length,
    (i) => rows.scoreDistances[i] > model.scoreCutoff || orthogonal[i] > model.orthogonalCutoff,
  );
}
