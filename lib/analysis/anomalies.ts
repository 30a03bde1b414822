// What is worth an alarm in some new rows. A stream has many rows, so the bar is higher than `outlierRows`.
import type { Matrix } from "../linalg/matrix";
import { indicesWhere } from "../linalg/vector";
import type { ModelData } from "../model/format";
import { fitNewRows, misfitCutoff } from "../model/new-rows";
import type { Outlier } from "../model/block";
import type { PrincipalData } from "../model/principal-format";
import { isPrincipal, type SavedModel } from "../model/saved";
import { assessNewRows, type OutlierRow, verdicts } from "../model/verdicts";

/** In multiples of the usual noise. No quieter row raises an alarm as a whole. */
const LEAST_MISFIT = 3;

export type Anomaly =
  | (Outlier & { readonly kind: "cell"; readonly observed: number })
  | { readonly kind: "row"; readonly row: number; readonly orthogonalDistance: number }
  | OutlierRow;

function oddRows(model: PrincipalData, data: Matrix): Anomaly[] {
  const judged = verdicts(model, ...assessNewRows(model, data, model.columnLabels));
  const isOdd = (score: number): boolean => score > judged.cutoffs.anomaly;
  return judged.anomalyScores.some(isOdd)
    ? judged.outliers().filter(({ anomalyScore }) => isOdd(anomalyScore))
    : [];
}

function wrongCells(model: ModelData, data: Matrix): Anomaly[] {
  const rows = fitNewRows(model, data, model.columnLabels);
  const cells = rows.parts().outliers();
  // The misfit of a moment is that of its neighbours as well.
  const limit = model.series ? Infinity : Math.max(misfitCutoff(model) ** 2, LEAST_MISFIT);
  const loud = indicesWhere(data.rows, (i) => rows.misfit[i] > limit);
  // Where most of a row is wrong, one alarm says it.
  const isLost = (row: number): boolean =>
    2 * cells.filter((cell) => cell.row === row).length > data.columns;
  const lost = new Set(loud.filter(isLost));
  return [
    ...Array.from(loud, (row) => ({
      row,
      kind: "row" as const,
      orthogonalDistance: rows.misfit[row],
    })),
    ...cells
      .filter(({ row }) => !lost.has(row))
      .map((cell) => ({
        kind: "cell" as const,
        ...cell,
        observed: data.get(cell.row, cell.column),
      })),
  ];
}

/** In the order of the rows. */
export const anomaliesIn = (model: SavedModel, data: Matrix): Anomaly[] =>
  (isPrincipal(model) ? oddRows(model, data) : wrongCells(model, data)).sort(
    (a, b) => a.row - b.row,
  );
