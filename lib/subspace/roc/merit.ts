// Which of several finished starts to believe; lower is better. The paper compares costs, but with a
// generous q the subspace that absorbs the outliers often costs less than the true one.
import { pickRows } from "../../linalg/arrange";
import { madSpreads } from "../../linalg/columns";
import type { Matrix } from "../../linalg/matrix";
import { allIndices, indicesWhere, norm, pick, sum } from "../../linalg/vector";
import { scoresOn } from "../../model/subspace";
import { principalAxes } from "../shared/axes";
import type { Iterate } from "./form";

/** The log-determinant of probabilistic PCA on the rows outside S. A cluster inflates a variance. */
export function rowMerit(data: Matrix, loadings: Matrix, iterate: Iterate): number {
  const { center, sizes, weights } = iterate;
  const spared = indicesWhere(data.rows, (i) => weights[i] === 1);
  const spare = data.columns - loadings.columns;
  const noise = sum(pick(sizes, spared).map((size) => size ** 2)) / spared.length / spare + 1e-30;
  const scores = pickRows(scoresOn(data, { center, loadings }), spared);
  const { variances } = principalAxes(scores, allIndices(scores.rows), Infinity);
  return sum(variances.map((variance) => Math.log(variance + noise))) + spare * Math.log(noise);
}

/** The robust variance left in the complement. A lost component fills a whole column of it. */
export const entryMerit = (data: Matrix, { basis, center }: Iterate): number =>
  norm(madSpreads(scoresOn(data, { center, loadings: basis })).sizes);
