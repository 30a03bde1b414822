// The components and scores' law of an updated decomposition, which has no rows to take them from.
import {
  identity,
  scale,
  scaleColumns,
  sliceRows,
  squaredRowNorms,
  transpose,
} from "../linalg/arrange";
import { multiply, svd } from "../linalg/dense";
import { withPositiveLeads } from "../linalg/low-rank";
import { Matrix } from "../linalg/matrix";
import { lowRankPart } from "../model/factor/low-rank-part";
import type { NoisyModel } from "../model/factor/model";
import type { ModelData } from "../model/format";
import type { Learner } from "./memory";

type Summary = Pick<NoisyModel, "mix"> &
  Pick<
    ModelData,
    "columnFactor" | "components" | "singularValues" | "scoreCenter" | "scoreDeviations"
  >;

/** What a fit says of L, for rows whose scores are white. */
export function summaryOf({ model, memory }: Learner, fixedRank?: number): Summary {
  const [rank, root] = [model.strengths.length, Math.sqrt(memory.rows)];
  const { mix, right } = lowRankPart(
    model,
    {
      rows: memory.rows,
      whiten: scale(identity(rank + 1), 1 / root),
      restore: scale(identity(rank + 1), root),
    },
    fixedRank,
  );
  const empty = { left: new Matrix(0, 0), values: new Float64Array(0), right };
  const axes = right.columns > 0 ? withPositiveLeads(svd(transpose(right))) : empty;
  const toScores = multiply(mix, scaleColumns(axes.left, axes.values));
  const units = axes.values.map((value) => 1 / value || 0);
  const variances = squaredRowNorms(transpose(scaleColumns(sliceRows(toScores, 0, rank), units)));
  return {
    mix,
    columnFactor: right,
    components: transpose(axes.right),
    singularValues: axes.values,
    scoreCenter: toScores.row(rank).slice(),
    scoreDeviations: variances.map((variance, k) => Math.sqrt(variance) * axes.values[k]),
  };
}
