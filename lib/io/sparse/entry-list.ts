// Collects a file's entries in any order, and gives them row by row without a dense matrix.
import type { Compressed } from "../../linalg/sparse/compressed";
import { MOST_ENTRIES } from "../limits";
import { RowBuffer } from "../row-buffer";

/** Entries, in the order of the file. An item's first two numbers are its row and column. */
export interface Items {
  readonly rows: number;
  readonly columns: number;
  readonly data: ArrayLike<number>;
  /** The numbers in an item. */
  readonly width: number;
}

/** A counting sort by an item's row or column. It keeps equals in the order that they came. */
function sortedBy(items: Items, side: 0 | 1, order?: Uint32Array): Uint32Array {
  const { data, width } = items;
  const sorted = new Uint32Array(data.length / width);
  const next = new Uint32Array((side === 0 ? items.rows : items.columns) + 1);
  for (let at = side; at < data.length; at += width) next[data[at] + 1]++;
  for (let line = 1; line < next.length; line++) next[line] += next[line - 1];
  for (let k = 0; k < sorted.length; k++) {
    const item = order ? order[k] : k;
    sorted[next[data[item * width + side]]++] = item;
  }
  return sorted;
}

/**
 * @param merge Gives a cell's value, from the offset of an item in `data` and the value so far, which is
 * undefined at first. `place` is the cell's among the entries.
 */
export function compressItems(
  items: Items,
  merge: (offset: number, earlier: number | undefined, place: number) => number,
): Compressed {
  const { rows, columns, data, width } = items;
  const order = sortedBy(items, 0, sortedBy(items, 1));
  const [positions, values] = [new Uint32Array(order.length), new Float64Array(order.length)];
  const starts = new Uint32Array(rows + 1);
  let [place, lastRow] = [-1, -1];
  for (const item of order) {
    const offset = item * width;
    const isNew = data[offset] !== lastRow || data[offset + 1] !== positions[place];
    lastRow = data[offset];
    if (isNew) {
      positions[++place] = data[offset + 1];
      starts[lastRow + 1]++;
    }
    values[place] = merge(offset, isNew ? undefined : values[place], place);
  }
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const count = place + 1;
  return {
    ...{ rows, columns, starts },
    positions: positions.subarray(0, count),
    values: values.subarray(0, count),
  };
}

/** The entries whose values pass the test; `entries` itself, if all do. */
export function entriesWhere(entries: Compressed, test: (value: number) => boolean): Compressed {
  const { rows, columns } = entries;
  if (entries.values.every(test)) return entries;
  const values = entries.values.filter(test);
  const [starts, positions] = [new Uint32Array(rows + 1), new Uint32Array(values.length)];
  for (let i = 0, count = 0; i < rows; starts[++i] = count) {
    for (let at = entries.starts[i]; at < entries.starts[i + 1]; at++) {
      if (test(entries.values[at])) positions[count++] = entries.positions[at];
    }
  }
  return { rows, columns, starts, positions, values };
}

export class EntryList {
  readonly #buffer: RowBuffer;
  readonly #item = new Float64Array(3);

  constructor(
    path: string,
    private readonly shape: Pick<Items, "rows" | "columns">,
  ) {
    this.#buffer = new RowBuffer(path, this.#item.length, "f8", MOST_ENTRIES);
  }

  add(row: number, column: number, value: number): void {
    this.#item[0] = row;
    this.#item[1] = column;
    this.#item[2] = value;
    this.#buffer.add(this.#item);
  }

  /** The cells that do not come to zero. @param combine For a cell that is listed again. */
  finish(combine: (earlier: number, value: number) => number): Compressed {
    const { rows, columns } = this.shape;
    const { data, columns: width } = this.#buffer.finish();
    const all = compressItems({ rows, columns, data, width }, (offset, earlier) =>
      earlier === undefined ? data[offset + 2] : combine(earlier, data[offset + 2]),
    );
    return entriesWhere(all, (value) => value !== 0);
  }
}
