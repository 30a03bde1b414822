// Scores and distances of rows under a model of principal components.
import { reusedSpace, scale, transpose } from "../linalg/arrange";
import { standardise } from "../linalg/columns";
import { countObserved } from "../linalg/entries";
import { Matrix } from "../linalg/matrix";
import { type Data, rowsOf, type Span } from "../linalg/source";
import { blocksOf } from "../linalg/sweep";
import {
  allIndices,
  indicesWhere,
  largestSize,
  products,
  reciprocals,
  tabulate,
  times,
} from "../linalg/vector";
import { fillGaps, type Gaussian, mend, type Mended, type Rows } from "./mend";
import { judgeRows, mender } from "./misfit";
import { type Rated, rateRows } from "./oddness";
import type { PrincipalData } from "./principal-format";
import { project, residualFrom, squaredLengths, squaredScoreDistances } from "./subspace";

/** What a pass over the rows finds. It does not depend on the model's cutoffs. */
export interface Projected {
  readonly scores: Matrix;
  readonly scoreDistances: Float64Array;
  /** Of each row's residual: over the cells that it has, and over those that are not bad. */
  readonly wholeLengths: Float64Array;
  readonly mendedLengths: Float64Array;
  readonly observed: Float64Array;
  readonly keptCells: Float64Array;
  /** Where there is a factor model. */
  readonly judged?: Rated;
}

export interface Assessment extends Projected {
  /** The lengths, with the noise to expect in place of each absent cell. */
  readonly wholeDistances: Float64Array;
  readonly mendedDistances: Float64Array;
}

/** The model in units of its own size, in which no square overflows. */
export function inOwnUnits(model: PrincipalData): Gaussian & { unit: number; gains: Float64Array } {
  const { deviations, precision, scales } = model;
  const unit = Math.max(largestSize(deviations), model.oddness ? 0 : model.noise, precision);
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

export interface Effort {
  /** Whether a model with no factor model looks for bad cells. Gaps are always filled. */
  readonly mends?: boolean;
  /** The factor model's account of these rows, if it is known already. */
  readonly judged?: Rated;
}

export function projectRows(
  model: PrincipalData,
  data: Data,
  { mends = true, ...known }: Effort = {},
): Projected {
  const { oddness } = model;
  const gaussian = inOwnUnits(model);
  const { unit, gains, variances } = gaussian;
  const observed = known.judged?.observed ?? countObserved(data, "data").lines;
  const judged =
    oddness && (known.judged ?? rateRows(oddness, data, judgeRows(oddness, data, observed)));
  const byFactors = judged && mender(oddness, data, judged);
  const mended = (given: Rows, [start, end]: Span): Mended => {
    if (!byFactors) return (mends ? mend : fillGaps)(given, gaussian);
    const center = products(model.center, reciprocals(oddness.units));
    const filled = byFactors([start, end]);
    const rows = standardise(
      filled,
      allIndices(end - start),
      center,
      products(gains, oddness.units),
      filled,
    );
    const kept = given.observed.map((count, k) => count - judged.badCells[start + k]);
    return { data: rows, observed: kept, ...project(rows, gaussian) };
  };

  const space = reusedSpace();
  const scores = new Matrix(data.rows, variances.length);
  const [inside, whole, outside, keptCells] = [0, 1, 2, 3].map(() => new Float64Array(data.rows));
  for (const [start, end] of blocksOf(data)) {
    const given = {
      data: standardise(
        rowsOf(data, start, end),
        allIndices(end - start),
        model.center,
        gains,
        space(end - start, data.columns),
      ),
      observed: observed.subarray(start, end),
    };
    const rows = mended(given, [start, end]);
    const hasBadCells = (k: number): boolean => rows.observed[k] < given.observed[k];
    const all = given.observed.some((_, k) => hasBadCells(k))
      ? squaredLengths(residualFrom(given.data, rows.scores, gaussian))
      : rows.outside;
    scores.data.set(rows.scores.data, start * scores.columns);
    inside.set(squaredScoreDistances(rows.scores, variances), start);
    outside.set(rows.outside, start);
    whole.set(
      all.map((square, k) => (hasBadCells(k) ? square : rows.outside[k])),
      start,
    );
    keptCells.set(rows.observed, start);
  }

  const roots = (squares: Float64Array, factor: number): Float64Array =>
    squares.map((square) => Math.min(Math.sqrt(square) * factor, Number.MAX_VALUE));
  return {
    scores: scale(scores, unit),
    scoreDistances: roots(inside, 1),
    wholeLengths: roots(whole, unit),
    mendedLengths: roots(outside, unit),
    observed,
    keptCells,
    judged,
  };
}

export function assessed({ center, noise }: PrincipalData, rows: Projected): Assessment {
  const spare = center.length - rows.scores.columns;
  const completed = (lengths: Float64Array, cells: Float64Array): Float64Array =>
    lengths.map((length, i) =>
      Math.hypot(length, noise * Math.sqrt(Math.min(center.length - cells[i], spare))),
    );
  return {
    ...rows,
    wholeDistances: completed(rows.wholeLengths, rows.observed),
    mendedDistances: completed(rows.mendedLengths, rows.keptCells),
  };
}

export const orthogonalDistancesOf = (model: PrincipalData, rows: Assessment): Float64Array =>
  model.ignoresBadCells ? rows.mendedDistances : rows.wholeDistances;

/** Without a factor model: the farther distance, in multiples of its cutoff. */
export function anomalyScoresIn(model: PrincipalData, rows: Assessment): Float64Array {
  if (rows.judged) return rows.judged.anomalyScores;
  return orthogonalDistancesOf(model, rows).map((distance, i) =>
    Math.min(
      Math.max(rows.scoreDistances[i] / model.scoreCutoff, distance / model.orthogonalCutoff || 0),
      Number.MAX_VALUE,
    ),
  );
}

/** The rows beyond any cutoff. */
export function flagged(model: PrincipalData, rows: Assessment): Uint32Array {
  const { scoreCutoff, orthogonalCutoff, anomalyCutoff = 1 } = model;
  const [orthogonal, anomalies] = [
    orthogonalDistancesOf(model, rows),
    anomalyScoresIn(model, rows),
  ];
  return indicesWhere(
    orthogonal.length,
    (i) =>
      rows.scoreDistances[i] > scoreCutoff ||
      orthogonal[i] > orthogonalCutoff ||
      anomalies[i] > anomalyCutoff,
  );
}
