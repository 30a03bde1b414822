// An orthonormal basis for the features of the rows, or of the columns.
import { scaleColumns, scaleRows, transpose } from "../linalg/arrange";
import { svd } from "../linalg/dense";
import { truncateBelow } from "../linalg/low-rank";
import type { Matrix } from "../linalg/matrix";
import { largestSize, norm, reciprocals, tabulate, times } from "../linalg/vector";

/** One over the length of each column, so that the units of a feature do not matter. */
function unitGains(features: Matrix): Float64Array {
  const columns = transpose(features);
  return tabulate(columns.rows, (k) => 1 / (norm(columns.row(k)) || 1));
}

/** Reveals the rank, so that duplicate, constant and one-hot features are fine. */
export function orthonormalise(
  features: Matrix,
  gains: Float64Array,
): Record<"basis" | "toFeatures", Matrix> {
  const scaled = scaleRows(features, times(gains, 1 / largestSize(gains)));
  const units = unitGains(scaled);
  const factors = svd(scaleColumns(scaled, units));
  const { left, values, right } = truncateBelow(factors, 1e-12 * factors.values[0]);
  const toFeatures = scaleRows(
    scaleColumns(right, reciprocals(values)),
    times(units, 1 / largestSize(gains)),
  );
  return { basis: left, toFeatures };
}
