// Applies a saved decomposition to new rows.
import { countObserved } from "../linalg/entries";
import type { Data } from "../linalg/source";
import { filled } from "../linalg/vector";
import { lineBudget, scaleError } from "../solver/scale";
import type { ModelData } from "./format";
import { Parts } from "./parts";
import { inLogarithms, logsFor } from "./preprocess";
import { wholeSeries } from "./series";
import { judgeNewSeries, seriesJudge } from "./series-rows";
import { fitTableRows, type JudgedTable } from "./table-rows";

export interface NewRows extends Omit<JudgedTable, "judge"> {
  parts(): Parts;
}

function judged(model: ModelData, data: Data): JudgedTable {
  const { series, columnFactor } = model;
  if (!series) return fitTableRows(model, data);
  countObserved(data, "data");
  const { left, misfit, forecast } = judgeNewSeries(series, columnFactor, wholeSeries(data));
  return { left, misfit, judge: () => seriesJudge(series, forecast) };
}

export function fitNewRows(model: ModelData, given: Data, keys?: readonly string[]): NewRows {
  const { columnFactor: right, cutoff } = model;
  const logs = logsFor(given, model);
  const { left, misfit, judge } = judged(model, inLogarithms(given, logs));
  return {
    left,
    misfit,
    parts: () => new Parts(given, { left, right, judge: judge(), cutoff, logs, keys }),
  };
}

/** The misfit that all but 2.5% of ordinary rows stay within. */
export function misfitCutoff(model: ModelData): number {
  const { rows: rank, columns } = (model.series?.folded ?? model).components;
  return model.rowNoiseSpread * Math.exp(2 * scaleError(lineBudget(filled(1, columns), rank), 0));
}
