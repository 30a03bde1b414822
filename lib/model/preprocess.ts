// The option `preprocess`: a fit of the data's logarithms.
import { describe, EntryError } from "../errors";
import { type Logs, surveyPositive, takeLogarithms } from "../linalg/logarithms";
import { copyOf, type Data, doublesOf, isSource, rowBlocks } from "../linalg/source";
import { allIndices, filled, indicesFrom } from "../linalg/vector";
import { invalid, type ModelJson, readScale, readVector } from "./json";

export const PREPROCESSES = ["log", "log-ratio"] as const;
export type Preprocess = (typeof PREPROCESSES)[number];

/** What a saved model keeps of it. */
export interface Preprocessing {
  readonly preprocess?: Preprocess;
  /** What a zero counts as, in each column; for log-ratios, in multiples of its row's mean. */
  readonly standIns?: Float64Array;
}

export function readPreprocessing(json: ModelJson, columns: number): Preprocessing {
  if (json.preprocess === undefined) return {};
  const preprocess = PREPROCESSES.find((name) => name === json.preprocess);
  if (!preprocess) throw invalid("preprocess", PREPROCESSES.join(" or "), json.preprocess);
  return { preprocess, standIns: readVector(json, "standIns", columns, readScale) };
}

/**
 * A zero counts as half of its column's smallest value. For log-ratios that is the smallest share: a
 * fixed count would bring the rows' totals back in. It refuses values that have no logarithm.
 */
function survey(data: Data, preprocess: Preprocess): Omit<Logs, "shifts"> {
  const [smallest, sizes] = [filled(data.columns, Infinity), new Float64Array(data.rows)];
  for (const [start, end] of rowBlocks(data)) {
    const block = doublesOf(data, start, end);
    const { refused: at, sizes: own } = surveyPositive(block, preprocess === "log-ratio", smallest);
    sizes.set(own, start);
    if (at < 0) continue;
    const [row, column] = [start + Math.floor(at / data.columns), at % data.columns];
    const expected = `a finite number from 0, since preprocess is "${preprocess}"`;
    throw new EntryError("data", row, column, expected, describe(block.data[at]));
  }
  const overall = smallest.reduce((least, value) => Math.min(least, value));
  const fallback = Number.isFinite(overall) ? overall : 1;
  const standIns = smallest.map((value) =>
    Math.max((Number.isFinite(value) ? value : fallback) / 2, Number.MIN_VALUE),
  );
  return { standIns, sizes };
}

/** Nothing without `preprocess`. New rows take the stand-ins that their model has saved. */
export function logsFor(data: Data, { preprocess, standIns }: Preprocessing): Logs | undefined {
  if (!preprocess) return undefined;
  const own = survey(data, preprocess);
  const logs = { ...own, standIns: standIns ?? own.standIns, shifts: new Float64Array(data.rows) };
  if (preprocess === "log") return logs;
  for (const [start, end] of rowBlocks(data)) {
    const block = copyOf(data, indicesFrom(start, end), allIndices(data.columns));
    logs.shifts.set(takeLogarithms(block, logsWithin(logs, start, end)), start);
  }
  return logs;
}

export const logsWithin = (
  { standIns, sizes, shifts }: Logs,
  start: number,
  end: number,
): Logs => ({
  standIns,
  sizes: sizes.subarray(start, end),
  shifts: shifts.subarray(start, end),
});

/** A matrix is copied; a file is transformed as it is read. */
export function inLogarithms(data: Data, logs?: Logs): Data {
  if (!logs) return data;
  if (isSource(data)) return data.inLogarithms(logs);
  const copy = copyOf(data, allIndices(data.rows), allIndices(data.columns));
  takeLogarithms(copy, logs);
  return copy;
}
