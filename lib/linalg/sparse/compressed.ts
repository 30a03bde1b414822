// A matrix of which only the entries that are present are stored. An absent one is missing, not zero.
import { types } from "node:util";
import { describe, mismatch, RpcaError } from "../../errors";
import { addon, flat } from "../addon";
import { wrongEntry } from "../input";
import { Matrix } from "../matrix";
import { filled } from "../vector";

/** Entry k is in row `rowIndices[k]` and column `columnIndices[k]`, both from 0. The others are missing. */
export interface Triples {
  readonly rows: number;
  readonly columns: number;
  readonly rowIndices: ArrayLike<number>;
  readonly columnIndices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** Plain data. The entries of row i run from `starts[i]` up to `starts[i + 1]`; `positions` are their columns. */
export interface Compressed {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Uint32Array;
  readonly positions: Uint32Array;
  readonly values: Float64Array;
}

const MOST_LINES = 2 ** 31 - 1;

const has = (value: unknown, key: string): boolean =>
  typeof value === "object" && value !== null && key in value;

export const isTriples = (value: unknown): value is Triples =>
  has(value, "rowIndices") || has(value, "columnIndices");

export const isCompressed = (value: unknown): value is Compressed =>
  has(value, "starts") && has(value, "positions");

export const flatEntries = ({ columns, starts, positions, values }: Compressed) =>
  [columns, starts, positions, values] as const;

/** The transpose, with the entries of each of its rows in order. */
export function turned(a: Compressed): Compressed {
  const count = a.values.length;
  const [starts, positions] = [new Uint32Array(a.columns + 1), new Uint32Array(count)];
  const values = new Float64Array(count);
  addon().turnEntries(...flatEntries(a), starts, positions, values);
  return { rows: a.columns, columns: a.rows, starts, positions, values };
}

/** Consecutive rows, whose entries are not copied. */
export function sliceLines(a: Compressed, start: number, end: number): Compressed {
  const [first, last] = [a.starts[start], a.starts[end]];
  return {
    rows: end - start,
    columns: a.columns,
    starts: a.starts.slice(start, end + 1).map((each) => each - first),
    positions: a.positions.subarray(first, last),
    values: a.values.subarray(first, last),
  };
}

/** @param most The entries to take of a row. If it has more, they are evenly spaced. */
export function pickLines(a: Compressed, rows: Uint32Array, most = Infinity): Compressed {
  const starts = new Uint32Array(rows.length + 1);
  rows.forEach((row, k) => {
    starts[k + 1] = starts[k] + Math.min(a.starts[row + 1] - a.starts[row], most);
  });
  const positions = new Uint32Array(starts[rows.length]);
  const values = new Float64Array(positions.length);
  rows.forEach((row, k) => {
    const [first, end] = [a.starts[row], a.starts[row + 1]];
    if (end - first <= most) {
      positions.set(a.positions.subarray(first, end), starts[k]);
      values.set(a.values.subarray(first, end), starts[k]);
      return;
    }
    for (let taken = 0; taken < most; taken++) {
      const at = first + Math.floor((taken * (end - first)) / most);
      positions[starts[k] + taken] = a.positions[at];
      values[starts[k] + taken] = a.values[at];
    }
  });
  return { rows: rows.length, columns: a.columns, starts, positions, values };
}

/** With NaN at the gaps. */
export function expanded(a: Compressed): Matrix {
  const out = new Matrix(a.rows, a.columns);
  out.data.fill(NaN);
  addon().placeEntries(...flatEntries(a), ...flat(out));
  return out;
}

/** One row, with an item of left · rightᵀ for each entry. */
export function productAt(a: Compressed, left: Matrix, right: Matrix): Matrix {
  const out = new Matrix(1, a.values.length);
  addon().productAtEntries(...flatEntries(a), ...flat(left), ...flat(right), out.data);
  return out;
}

/** Where a cell is among the entries, or −1. The row's entries must be in order. */
export function placeOf({ starts, positions }: Compressed, row: number, column: number): number {
  let [low, high] = [starts[row], starts[row + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (positions[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low < starts[row + 1] && positions[low] === column ? low : -1;
}

const invalid = (place: string, expected: string, got: unknown): RpcaError =>
  mismatch("RPCA_INVALID_INPUT", place, expected, describe(got));

function checkShape(triples: Triples, name: string): void {
  for (const key of ["rows", "columns"] as const) {
    const count = triples[key];
    if (Number.isInteger(count) && count >= 1 && count <= MOST_LINES) continue;
    throw invalid(`${name}.${key}`, `a whole number from 1 to ${MOST_LINES}`, count);
  }
  for (const key of ["values", "rowIndices", "columnIndices"] as const) {
    const list: unknown = triples[key];
    if (!Array.isArray(list) && !types.isTypedArray(list)) {
      throw invalid(`${name}.${key}`, "an array of numbers", list);
    }
    if (list.length === triples.values.length) continue;
    throw invalid(`${name}.${key}`, `${triples.values.length} items, as values has`, list.length);
  }
}

/** Refuses what is no cell of the matrix, and a cell that is given twice. NaN and null are left out. */
export function compress(triples: Triples, name: string): Compressed {
  checkShape(triples, name);
  const { rows, columns, rowIndices, columnIndices } = triples;
  const given: ArrayLike<unknown> = triples.values;
  const indexIn = (list: ArrayLike<number>, key: string, k: number, count: number): number => {
    if (Number.isInteger(list[k]) && list[k] >= 0 && list[k] < count) return list[k];
    throw invalid(`${name}.${key}[${k}]`, `an index from 0 to ${count - 1}`, list[k]);
  };
  const isGap = (value: unknown): boolean => value === null || Number.isNaN(value);

  const starts = new Uint32Array(columns + 1);
  for (let k = 0; k < given.length; k++) {
    const row = indexIn(rowIndices, "rowIndices", k, rows);
    const column = indexIn(columnIndices, "columnIndices", k, columns);
    if (Number.isFinite(given[k])) starts[column + 1]++;
    else if (!isGap(given[k])) throw wrongEntry(name, row, column, given[k]);
  }
  for (let j = 0; j < columns; j++) starts[j + 1] += starts[j];

  const [next, positions] = [starts.slice(), new Uint32Array(starts[columns])];
  const values = filled(positions.length, NaN);
  for (let k = 0; k < given.length; k++) {
    if (isGap(given[k])) continue;
    const at = next[columnIndices[k]]++;
    positions[at] = rowIndices[k];
    values[at] = triples.values[k];
  }
  const byRows = turned({ rows: columns, columns: rows, starts, positions, values });
  refuseRepeats(byRows, name);
  return byRows;
}

function refuseRepeats({ rows, starts, positions, values }: Compressed, name: string): void {
  for (let i = 0; i < rows; i++) {
    for (let at = starts[i] + 1; at < starts[i + 1]; at++) {
      if (positions[at] !== positions[at - 1]) continue;
      throw new RpcaError(
        "RPCA_INVALID_INPUT",
        `${name}, row ${i}, column ${positions[at]}: it is given twice, as ${values[at - 1]} and ${values[at]}`,
      );
    }
  }
}
