// Puts the lines of a long table in their cells, of a dense matrix or of a compressed one.
import type { RpcaError } from "../../errors";
import type { Matrix, Values } from "../../linalg/matrix";
import { type Compressed, placeOf } from "../../linalg/sparse/compressed";
import { matrixFor } from "../number-types";
import { compressItems, type Items } from "../sparse/entry-list";

/** An item is a row, a column, its line in the file, and then its values. */
export const [LINE, FIRST_VALUE] = [2, 3];

export interface Placed<Cells> {
  readonly cells: Cells;
  /** 0 for a pair that has none. */
  readonly lineOf: (row: number, column: number) => number;
}

/** The error for the item at this offset, whose pair has a value already. */
type Repeated = (offset: number) => RpcaError;

/** With several values, each has a column of the matrix for every column that the lines name. */
export function densePairs(
  { rows, columns: across, data, width }: Items,
  type: "f4" | "f8",
  repeated: Repeated,
): Placed<Matrix<Values>> {
  const measures = width - FIRST_VALUE;
  const cells = matrixFor(type, rows, across * measures);
  const lines = new Uint32Array(rows * across);
  cells.data.fill(NaN);
  for (let at = 0; at < data.length; at += width) {
    const [i, j, line] = [data[at], data[at + 1], data[at + LINE]];
    lines[i * across + j] ||= line;
    for (let k = 0; k < measures; k++) {
      const [value, place] = [data[at + FIRST_VALUE + k], i * cells.columns + k * across + j];
      if (Number.isNaN(value)) continue;
      if (!Number.isNaN(cells.data[place]) || (measures > 1 && lines[i * across + j] !== line)) {
        throw repeated(at);
      }
      cells.data[place] = value;
      lines[i * across + j] = line;
    }
  }
  return { cells, lineOf: (row, column) => lines[row * across + column] };
}

/** It keeps no hold on the items, which take twice what it gives. */
const lineFinder =
  (cells: Compressed, lines: Uint32Array): Placed<Compressed>["lineOf"] =>
  (row, column) =>
    lines[placeOf(cells, row, column)] ?? 0;

/** For one value a line. A line without a number is an entry too, whose value is NaN. */
export function sparsePairs(items: Items, repeated: Repeated): Placed<Compressed> {
  const { data, width } = items;
  const lines = new Uint32Array(data.length / width);
  const cells = compressItems(items, (at, earlier, place) => {
    const value = data[at + FIRST_VALUE];
    if (earlier !== undefined && Number.isNaN(value)) return earlier;
    if (!Number.isNaN(earlier ?? NaN)) throw repeated(at);
    lines[place] = data[at + LINE];
    return value;
  });
  return { cells, lineOf: lineFinder(cells, lines) };
}
