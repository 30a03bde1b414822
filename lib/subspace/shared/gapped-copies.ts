// Copies of a column differ once their gaps or bad cells are filled, so they are sought as given.
import { pickRows, transpose } from "../../linalg/arrange";
import type { Matrix } from "../../linalg/matrix";
import { indicesWhere, tabulate } from "../../linalg/vector";

/** A copy is missed when each of these triples of rows has a gap in one of the two columns. */
const TRIPLES = 32;
/** Columns of a few values, such as indicators, can agree by chance. */
const LEAST_VALUES = 8;
const LEAST_AGREEMENT = 0.75;
/** Wide enough for the rounding of floats. It only spares most pairs the full comparison. */
const SAME_KEY = 1e-4;

/** Whether the change of units that holds in rows `at` and `at + 1` holds in most of the others. */
function isCopy(a: Float64Array, b: Float64Array, at: number, floor: number): boolean {
  const [stepA, stepB] = [a[at + 1] - a[at], b[at + 1] - b[at]];
  const allowed = floor * Math.hypot(stepA, stepB);
  let shared = 0;
  const agreeing: number[] = [];
  for (let i = 0; i < a.length; i++) {
    const error = Math.abs((a[i] - a[at]) * stepB - (b[i] - b[at]) * stepA);
    if (!Number.isNaN(error)) shared++;
    if (error <= allowed) agreeing.push(a[i]);
  }
  return agreeing.length >= LEAST_AGREEMENT * shared && new Set(agreeing).size >= LEAST_VALUES;
}

/** Those of `columns` that copy no earlier one, in any units, where both have entries. */
export function withoutGappedCopies(
  data: Matrix,
  rows: Uint32Array,
  columns: Uint32Array,
  floor: number,
): Uint32Array {
  const count = Math.min(3 * TRIPLES, rows.length);
  const spread = rows.subarray(0, count).map((_, k) => rows[Math.floor((k * rows.length) / count)]);
  const table = transpose(pickRows(data, spread));
  const lines = Array.from(columns, (j) => table.row(j));
  const isCopied = new Uint8Array(columns.length);
  for (let at = 0; at + 2 < count; at += 3) {
    // No change of units alters this ratio, so sorting brings copies together.
    const keys = tabulate(lines.length, (k) =>
      Math.atan((lines[k][at + 2] - lines[k][at]) / (lines[k][at + 1] - lines[k][at])),
    );
    const order = indicesWhere(keys.length, (k) => !isCopied[k] && !Number.isNaN(keys[k]));
    order.sort((a, b) => keys[a] - keys[b]);
    for (let place = 1; place < order.length; place++) {
      const [a, b] = [order[place - 1], order[place]];
      if (keys[b] - keys[a] < SAME_KEY && isCopy(lines[a], lines[b], at, floor)) {
        isCopied[Math.max(a, b)] = 1;
      }
    }
  }
  return columns.filter((_, k) => !isCopied[k]);
}
