// An orthonormal basis for the features of the rows, or of the columns.
import { scaleColumns, scaleRows, transpose } from "../linalg/arrange";
import { svd } from "../linalg/dense";
import { truncateBelow } from "../linalg/low-rank";
import type { Matrix } from "../linalg/matrix";
import { largestSize, norm, reciprocals, tabulate, times } from "../linalg/vector";
import { type FeatureBasis, gramSchmidt } from "./gram-schmidt";

/** Up to this many features, an SVD costs little beside the fit. */
export const FEW_FEATURES = 128;

function bySvd(features: Matrix): FeatureBasis {
  const factors = svd(features);
  const { left, values, right } = truncateBelow(factors, 1e-12 * factors.values[0]);
  return { basis: left, toFeatures: scaleColumns(right, reciprocals(values)) };
}

/** Reveals the rank, so that duplicate, constant and one-hot features are fine. */
export function orthonormalise(features: Matrix, gains: Float64Array): FeatureBasis {
  const shrink = 1 / largestSize(gains);
  const vectors = transpose(scaleRows(features, times(gains, shrink)));
  // Each feature gets unit length, so that its units do not matter.
  const units = tabulate(vectors.rows, (k) => 1 / (norm(vectors.row(k)) || 1));
  scaleRows(vectors, units, vectors);
  const { basis, toFeatures } =
    (vectors.rows > FEW_FEATURES ? gramSchmidt(vectors) : undefined) ?? bySvd(transpose(vectors));
  return { basis, toFeatures: scaleRows(toFeatures, times(units, shrink), toFeatures) };
}
