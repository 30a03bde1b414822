// Removes directions that are not low-rank structure.
import { scaleColumns, scaleRows, squaredRowNorms } from "../../linalg/arrange";
import { multiply, type Svd } from "../../linalg/dense";
import {
  projectOut,
  svdOfProduct,
  transposeSvd,
  truncate,
  truncateBelow,
} from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { largestSize, norm, sum, tabulate, times } from "../../linalg/vector";
import { AXES, type AxisName, dimension, observedShare, perAxis, type Problem } from "../problem";
import type { Weighting } from "./weighting";

/** Below this leverage, a line has no direction to itself. */
const HIGH_LEVERAGE = 0.4;

/** The largest singular value of unit noise that a fit of this rank leaves over. */
export const noiseEdge = (problem: Problem, rank: number): number =>
  Math.sqrt(dimension(problem.rows) - rank) + Math.sqrt(dimension(problem.columns) - rank);

/** How strong a direction noise alone would put into a fit. */
const faintness = (problem: Problem, fit: Svd, scale: number): number =>
  (scale * noiseEdge(problem, fit.values.length - 1)) / Math.sqrt(observedShare(problem));

/** The fit, turned so that the given axis has the left factor. Turning it again undoes that. */
export const facing = (axis: AxisName, fit: Svd): Svd =>
  axis === "rows" ? fit : transposeSvd(fit);

/** The row of the left factor with the most leverage, and the direction that it leads. */
export function mostIsolated({ left }: Svd): {
  leverage: number;
  mix: Float64Array;
  direction: Matrix;
} {
  const leverages = squaredRowNorms(left);
  const leverage = largestSize(leverages);
  const mix = times(left.row(leverages.indexOf(leverage)), 1 / Math.sqrt(leverage));
  return { leverage, mix, direction: multiply(left, new Matrix(mix.length, 1, mix)) };
}

/** Whether a unit vector lies almost wholly in a few of many lines. */
export function isThin(direction: Float64Array): boolean {
  const few = Math.min(20, Math.floor(direction.length / 8));
  const energies = direction.map((value) => value ** 2).sort();
  return few > 0 && sum(energies.subarray(-few)) > 0.8;
}

/** Drops a direction that is faint outside one line: it would only be holding that line's outliers. */
export function withoutCollapsed(problem: Problem, fit: Svd, scale: number): Svd {
  const rank = fit.values.length;
  for (const axis of AXES) {
    if (rank <= 1 || problem[axis].basis) continue;
    const { left, values, right } = facing(axis, fit);
    const { leverage, mix, direction } = mostIsolated({ left, values, right });
    const strength = 1 / norm(tabulate(rank, (k) => mix[k] / values[k]));
    const elsewhere = strength * Math.sqrt(Math.max(1 - leverage - 1e-14, 0));
    if (leverage < HIGH_LEVERAGE || elsewhere > faintness(problem, fit, scale)) continue;
    const rest = svdOfProduct(projectOut(scaleColumns(left, values), direction), right);
    return withoutCollapsed(problem, facing(axis, truncate(rest, rank - 1)), scale);
  }
  return fit;
}

/** Drops the directions that are no larger than `margin` times what noise alone would give. */
export function withoutFaint(
  problem: Problem,
  fit: Svd,
  weighting: Weighting,
  margin: number,
): Svd {
  const rank = fit.values.length;
  if (rank === 0) return fit;
  const edge = margin * faintness(problem, fit, weighting.scale);
  if (fit.values[rank - 1] > edge) return fit;

  // A direction may stand out only in the quiet lines.
  const trust = perAxis((axis) => weighting.weights[axis].map(Math.sqrt));
  const weighted = svdOfProduct(
    scaleRows(scaleColumns(fit.left, fit.values), trust.rows),
    scaleRows(fit.right, trust.columns),
  );
  return truncate(
    fit,
    Math.max(...[fit, weighted].map((each) => truncateBelow(each, edge).values.length)),
  );
}
