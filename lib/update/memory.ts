// Starts the memory of a factor model, and lets it fade.
import { scaleColumns, scaleRows } from "../linalg/arrange";
import { svd } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import { quantile } from "../linalg/statistics";
import { products, reciprocals, times } from "../linalg/vector";
import type { FactorModel } from "../model/factor/model";
import { LOUD } from "../model/factor/strays";
import { LEAST_MARGIN } from "../model/factor/widen";
import { KEPT_OF_ROWS, KEPT_TOTALS, type Memory } from "../model/memory";
import { noEnds } from "./units";
import { atRest, earlyRowsFor } from "./unrest";

/** Whatever the half-life, so many rows are remembered. */
export const FEWEST_ROWS = 16;

export interface Learner {
  readonly model: FactorModel;
  readonly memory: Memory;
}

/** In these units the noise of every column's sums is 1 a row, however many cells it has. */
export const whiteningOf = (
  { noise }: FactorModel,
  { weights, rows }: Pick<Memory, "weights" | "rows">,
): Float64Array => weights.map((weight, j) => Math.sqrt((weight + 1) / (rows + 1) / noise[j]));

/** Columns over rows. Noise alone gives a direction an energy of up to this plus twice its root. */
export const aspectOf = (columns: number, rows: number): number =>
  Math.max(columns / rows, LEAST_MARGIN ** 2);

/** The part of a direction's energy that new rows will share, by the laws of a spiked covariance. */
export function trueEnergy(energy: number, aspect: number): number {
  const half = (energy - aspect) / 2;
  if (!(half > Math.sqrt(aspect))) return 0;
  const spike = half + Math.sqrt(half ** 2 - aspect);
  return (spike ** 2 - aspect) / (spike + aspect);
}

/** The inverse of `trueEnergy`. */
function seenEnergy(energy: number, aspect: number): number {
  const spike = energy / 2 + Math.sqrt(energy ** 2 / 4 + aspect * (1 + energy));
  return spike + aspect + aspect / spike;
}

/** The rows that a model was fitted to, as far as its fuller columns show them. */
export const rowsBehind = ({ information, noise }: FactorModel): number =>
  Math.max(quantile(products(information, noise), 0.85), 1);

export const nothingPending = (
  columns: number,
): Pick<Memory, "columnTotals" | "rowTotals" | "ends"> => ({
  columnTotals: new Matrix(columns, KEPT_TOTALS.length),
  ends: noEnds(columns),
  rowTotals: new Matrix(0, KEPT_OF_ROWS.length),
});

/** For a model that has not been updated yet. */
export function firstMemory(model: FactorModel, rows = rowsBehind(model)): Memory {
  const { information, noise, loadings, errorShares } = model;
  // Where noise was too faint to keep, the information is still that of the fainter.
  const weights = products(information, noise).map((weight) =>
    weight > LOUD * rows ? rows : weight,
  );
  const whitening = whiteningOf(model, { weights, rows });
  const aspect = aspectOf(noise.length, rows);
  let spread = loadings;
  if (loadings.columns > 0) {
    const { left, values } = svd(scaleRows(loadings, whitening));
    const sizes = values.map((value) => Math.sqrt(seenEnergy(value ** 2, aspect)));
    spread = scaleRows(scaleColumns(left, sizes), reciprocals(whitening));
  }
  const trusted = weights.map((weight) => Math.min(weight, rows));
  return {
    rows,
    early: earlyRowsFor(rows, noise.length),
    spread,
    weights,
    trusted,
    rejected: trusted.map((count, j) => count * errorShares[j]),
    ...nothingPending(noise.length),
    ...atRest(noise.length),
  };
}

/** The share of so many rows that is left after `count` more. Fitted rows count as having come one by one. */
export function survival(rows: number, count: number, halfLife: number): number {
  const left = Math.min(rows, halfLife / Math.LN2) * 2 ** (-count / halfLife);
  return Math.min(Math.max(left, FEWEST_ROWS) / rows, 1);
}

export const faded = (memory: Memory, share: number): Memory => ({
  ...memory,
  rows: share * memory.rows,
  strangeRows: share * memory.strangeRows,
  weights: times(memory.weights, share),
  trusted: times(memory.trusted, share),
  rejected: times(memory.rejected, share),
});
