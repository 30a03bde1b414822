// The option `preprocess`: a fit of the data's logarithms.
import { describe, mismatch } from "../errors";
import { type Logs, surveyPositive, takeLogarithms } from "../linalg/logarithms";
import { copyOf, type Data, doublesOf, isSource, rowBlocks } from "../linalg/source";
import { allIndices, filled, indicesFrom } from "../linalg/vector";

export const PREPROCESSES = ["log", "log-ratio"] as const;
export type Preprocess = (typeof PREPROCESSES)[number];

/** Half of each column's smallest value above zero. It refuses values that have no logarithm. */
function standInsFor(data: Data, preprocess: Preprocess): Float64Array {
  const smallest = filled(data.columns, Infinity);
  for (const [start, end] of rowBlocks(data)) {
    const block = doublesOf(data, start, end);
    const at = surveyPositive(block, smallest);
    if (at < 0) continue;
    const place = `data, row ${start + Math.floor(at / data.columns)}, column ${at % data.columns}`;
    const expected = `a finite number from 0, since preprocess is "${preprocess}"`;
    throw mismatch("RPCA_INVALID_INPUT", place, expected, describe(block.data[at]));
  }
  const overall = smallest.reduce((least, value) => Math.min(least, value));
  const fallback = Number.isFinite(overall) ? overall : 1;
  return smallest.map((value) =>
    Math.max((Number.isFinite(value) ? value : fallback) / 2, Number.MIN_VALUE),
  );
}

/** New rows take the stand-ins that their model has `saved`. */
export function logsFor(data: Data, preprocess: Preprocess, saved?: Float64Array): Logs {
  const own = standInsFor(data, preprocess);
  const logs = { standIns: saved ?? own, shifts: new Float64Array(data.rows) };
  if (preprocess === "log") return logs;
  for (const [start, end] of rowBlocks(data)) {
    const block = copyOf(data, indicesFrom(start, end), allIndices(data.columns));
    logs.shifts.set(takeLogarithms(block, logsWithin(logs, start, end)), start);
  }
  return logs;
}

export const logsWithin = ({ standIns, shifts }: Logs, start: number, end: number): Logs => ({
  standIns,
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
