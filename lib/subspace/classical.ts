// PCA of every row, for comparison. One bad row can turn it anywhere.
import { allIndices, sum } from "../linalg/vector";
import { project } from "../model/subspace";
import type { Estimate, Problem } from "./estimate";
import { principalAxes } from "./shared/axes";
import { byMean, squaredCutoff } from "./shared/cutoffs";

export function classical({ data, rank, confidence }: Problem): Estimate {
  const components = principalAxes(data, allIndices(data.rows), Infinity).leading(rank);
  const { outside } = project(data, components);
  return {
    ...components,
    outsideVariance: sum(outside) / (data.rows - 1),
    orthogonalCutoff: Math.sqrt(squaredCutoff(outside, byMean, confidence)),
  };
}
