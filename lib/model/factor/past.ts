// The last rows of a series, by which the next ones are judged.
import { countObserved } from "../../linalg/entries";
import type { Matrix } from "../../linalg/matrix";
import { copyOf, type Data } from "../../linalg/source";
import { allIndices, indicesFrom } from "../../linalg/vector";
import { forecastOf } from "./forecast";
import { inferRows } from "./infer";
import type { FactorModel } from "./model";
import type { Stretch } from "./order";

export const lastRows = (data: Data, count: number): Matrix =>
  copyOf(data, indicesFrom(Math.max(data.rows - count, 0), data.rows), allIndices(data.columns));

/** With what each row says of its own cells. */
export function recalled(model: FactorModel, data: Matrix): Stretch {
  if (data.rows === 0) return { data, forecast: { expected: data, spreads: data } };
  const rows = inferRows(model, data, countObserved(data, "data").lines);
  return { data, forecast: forecastOf(model, data, { ...rows, regresses: true }) };
}
