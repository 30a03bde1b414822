import type { Matrix } from "../../linalg/matrix";
import { gaussianSize } from "../../linalg/statistics";
import { filled, norm } from "../../linalg/vector";
import { residualFrom, type Subspace } from "../../model/subspace";
import type { Frame } from "../cloud";

const SAMPLED_ROWS = 1024;

/**
 * What each column's residuals are judged by: their robust size in the given rows, but no less than
 * the columns' average, since a cell that is wrong by less than that can turn no component.
 */
export function cellNoiseOf(
  { floor, spreads, tied }: Frame,
  data: Matrix,
  rows: Uint32Array,
  scores: Matrix,
  subspace: Subspace,
): Float64Array {
  const stride = Math.ceil(rows.length / SAMPLED_ROWS);
  const sample = rows.filter((_, k) => k % stride === 0);
  const spare =
    Math.max(1 - (scores.columns + 1) / rows.length, 0.1) * (1 - scores.columns / data.columns);
  const own = residualFrom(data, scores, subspace)
    .turned()
    .quantiles(filled(data.columns, 0.5), sample)
    .map((size) => size / gaussianSize(0.5) / Math.sqrt(spare) || 0);
  const least = Math.max(norm(own) / Math.sqrt(data.columns), floor);
  // In a column of counts or indicators, the entries that are not zero are the data.
  for (const j of tied) own[j] = Math.max(own[j], spreads[j] / 2);
  return own.map((size) => Math.max(size, least));
}
