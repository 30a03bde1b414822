// A column that most rows lack starts out filled with its median. The rows that do have it then look
// like the outliers, and a fit without them never learns better.
import {
  pickRows,
  scaleColumns,
  sliceColumns,
  submatrix,
  transpose,
  withRows,
} from "../../linalg/arrange";
import { svd } from "../../linalg/dense";
import { countObserved } from "../../linalg/entries";
import { chiSquareQuantile } from "../../linalg/statistics";
import { filled, indicesWhere } from "../../linalg/vector";
import { againstNoise, fitRows } from "../../model/fit-rows";
import { fillGaps, type Rows } from "../../model/mend";
import { affineFactors, squaredScoreDistances } from "../../model/subspace";
import { floored } from "../shared/cutoffs";
import { type Fit, KEPT } from "./fit";

/** A column is sparse when it has fewer than this share of the rows. */
const SPARSE = 0.75;
const LEAST_ROWS_A_PARAMETER = 3;

/** Takes the centre and loadings of sparse columns from a robust regression on the scores. */
export function withSparseColumnsRegressed(rows: Rows, fit: Fit, floor: number): Fit {
  const { data } = rows;
  const rank = fit.variances.length;
  const counts = countObserved(data, "data").positions;
  const sparse = indicesWhere(
    data.columns,
    (j) => counts[j] < SPARSE * data.rows && counts[j] >= LEAST_ROWS_A_PARAMETER * (rank + 1),
  );
  if (sparse.length === 0) return fit;

  const { scores } = fillGaps(rows, fit);
  const inside = squaredScoreDistances(scores, fit.variances);
  const far = 4 * chiSquareQuantile(KEPT, rank);
  const near = indicesWhere(data.rows, (i) => inside[i] < far);
  const deviations = fit.variances.map(Math.sqrt);
  const [design, factor] = affineFactors(scores, fit);
  const levels = filled(near.length, Math.max(Math.sqrt(fit.noiseVariance), floor));
  const { left } = fitRows(
    againstNoise(pickRows(design, near), levels),
    transpose(submatrix(data, near, sparse)),
  );

  const regressed = withRows(factor, sparse, left);
  const axes = svd(scaleColumns(sliceColumns(regressed, 1, rank + 1), deviations));
  return {
    ...fit,
    center: sliceColumns(regressed, 0, 1).data,
    loadings: axes.left,
    variances: floored(
      axes.values.map((value) => value ** 2),
      floor,
    ),
  };
}
