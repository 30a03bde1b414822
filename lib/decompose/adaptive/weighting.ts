// Turns the scales of rows and columns into thresholds and weights.
import { squaredRowNorms } from "../../linalg/arrange";
import { leverages } from "../../linalg/low-rank";
import type { Matrix } from "../../linalg/matrix";
import type { Influence, Levels } from "../../linalg/residual";
import { clamp } from "../../linalg/statistics";
import { largestSize, reciprocals, tabulate, times } from "../../linalg/vector";
import { CLIPPING } from "../../solver/influence";
import { scaleError } from "../../solver/scale";
import {
  type AxisName,
  budgetAlong,
  factorAlong,
  otherAxis,
  type PerAxis,
  perAxis,
} from "../problem";
import { rankOf, type State } from "./state";

export interface Weighting {
  /** The residual at (i, j) is measured against scale · levels.rows[i] · levels.columns[j]. */
  readonly scale: number;
  readonly levels: PerAxis<Float64Array>;
  /** How much say each line has in the fit of the lines that cross it. */
  readonly weights: PerAxis<Float64Array>;
  readonly influence: Influence;
}

/** Among so few lines, such as the columns of a table, a quiet one is worth favouring. */
const FEW_LINES = 64;
/** The odds of a line's leverage are held to this many times 1, or the average odds if higher. */
const HIGHEST_ODDS = 2.5;

/**
 * Inverse variance, within bounds. A line that decides its own fitted values can hide its outliers
 * and seem free of noise, so its weight is cut until the other lines have a say.
 */
export function weightsOfLevels(levels: Float64Array, factor: Matrix): Float64Array {
  const { rows: count, columns: rank } = factor;
  const quietest = clamp((2 * rank) / count, 0.01, 0.3);
  const weights = tabulate(count, (i) => 1 / clamp(levels[i], quietest, 1e5) ** 2);
  const highest = HIGHEST_ODDS * Math.max(1, rank / (count - rank));
  const allowed = (1.1 * highest) / (1 + 1.1 * highest);
  // The factor is orthonormal, so weights raise a leverage by at most their range.
  const range = largestSize(weights) * largestSize(reciprocals(weights));
  if (range * largestSize(squaredRowNorms(factor)) <= allowed) return weights;
  for (let round = 0; round < 4 && rank < count; round++) {
    const current = leverages(factor, weights);
    if (largestSize(current) <= allowed) break;
    current.forEach((leverage, i) => {
      weights[i] = Math.max(weights[i] * Math.min(1, (highest * (1 - leverage)) / leverage), 1e-10);
    });
  }
  return weights;
}

export const levelsAlong = (axis: AxisName, { scale, levels }: Weighting): Levels => ({
  lines: times(levels[axis], scale),
  positions: levels[otherAxis(axis)],
});

/**
 * The weighting while the fit is still being sought. A slow line gets a wider threshold at once, or
 * it would be stranded. Anything else changes only for lines far from typical, since favouring the
 * lines that happen to fit best would make them fit better still.
 */
export function searchWeighting(state: State): Weighting {
  const { task, scales, typical } = state;
  const levels = perAxis((axis) => {
    const budget = budgetAlong(axis, task.problem, rankOf(state));
    return tabulate(scales[axis].length, (i) => {
      const ratio = scales[axis][i] / typical[axis];
      if (ratio >= 1) return ratio;
      return scales[axis].length > FEW_LINES
        ? 1
        : Math.min(1, ratio * 2 * Math.exp(3 * scaleError(budget, i)));
    });
  });
  const weights = perAxis((axis) =>
    weightsOfLevels(
      levels[axis].map((level) => (level < 1 ? level : Math.max(1, level / 2))),
      factorAlong(axis, state.fit),
    ),
  );
  return { scale: Math.max(typical.rows, typical.columns), levels, weights, influence: CLIPPING };
}
