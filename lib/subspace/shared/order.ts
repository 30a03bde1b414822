import { submatrix } from "../../linalg/arrange";
import { allIndices, pick } from "../../linalg/vector";
import type { Components } from "../estimate";

/** The `rank` components of largest variance, largest first. */
export function inOrder({ center, loadings, variances }: Components, rank: number): Components {
  const order = allIndices(variances.length)
    .sort((a, b) => variances[b] - variances[a] || a - b)
    .subarray(0, rank);
  return {
    center,
    loadings: submatrix(loadings, allIndices(loadings.rows), order),
    variances: pick(variances, order),
  };
}
