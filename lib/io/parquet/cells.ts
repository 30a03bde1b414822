// The values of a page as cells. Numbers stay in typed arrays: in plain ones, each would be an object.
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { type Cell, toCell } from "../grid/cells";
import { safeIntegers } from "./integers";

/** A Float64Array has NaN for a null. */
export type Cells = Float64Array | readonly Cell[];

export function toCells(values: Parquet.DecodedArray, holdsNumbers: boolean): Cells {
  if (holdsNumbers) {
    if (values instanceof Float64Array) return values;
    if (
      values instanceof Float32Array ||
      values instanceof Int32Array ||
      values instanceof Uint32Array
    ) {
      return new Float64Array(values);
    }
    const integers = values instanceof BigInt64Array && safeIntegers(values);
    if (integers) return integers;
  }
  const cells: Cell[] = [];
  for (const value of values) if (value !== undefined) cells.push(toCell(value));
  const areNumbers = holdsNumbers && cells.every((cell) => typeof cell === "number");
  return areNumbers ? new Float64Array(cells) : cells;
}

/** Each follows its length. Undefined if they do not fit in the bytes. */
export function plainStrings(bytes: Uint8Array, count: number): string[] | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const strings: string[] = [];
  for (let end = 0; strings.length < count;) {
    const start = end + 4;
    end = start + (start <= buffer.length ? buffer.readUInt32LE(end) : 0);
    if (end > buffer.length) return undefined;
    const text = buffer.toString("utf8", start, end);
    strings.push(text.startsWith("\ufeff") ? text.slice(1) : text);
  }
  return strings;
}

/** An index outside the dictionary gives no cell, which the count of the column's cells then shows. */
export function lookedUp(dictionary: Cells, indices: Int32Array): Cells {
  const { length } = dictionary;
  if (!(dictionary instanceof Float64Array)) {
    const cells: Cell[] = [];
    for (const index of indices) if (index >= 0 && index < length) cells.push(dictionary[index]);
    return cells;
  }
  const numbers = new Float64Array(indices.length);
  let count = 0;
  for (let k = 0; k < indices.length; k++) {
    if (indices[k] >= 0 && indices[k] < length) numbers[count++] = dictionary[indices[k]];
  }
  return count < numbers.length ? numbers.subarray(0, count) : numbers;
}

export function countPresent(levels: Uint8Array): number {
  let count = 0;
  for (let k = 0; k < levels.length; k++) count += Number(levels[k] === 1);
  return count;
}

/** Puts `absent` in each row whose level is not 1. It stops early if the cells present run out. */
export function withNulls(present: Cells, levels: Uint8Array, absent: Cell): Cells {
  const cells =
    present instanceof Float64Array
      ? new Float64Array(levels.length)
      : new Array<Cell>(levels.length);
  for (let at = 0, taken = 0; at < levels.length; at++) {
    if (levels[at] !== 1) cells[at] = absent;
    else if (taken < present.length) cells[at] = present[taken++];
    else return sliceOf(cells, 0, at);
  }
  return cells;
}

export const sliceOf = (cells: Cells, start: number, end: number): Cells =>
  cells instanceof Float64Array ? cells.subarray(start, end) : cells.slice(start, end);

export function joined(parts: readonly Cells[]): Cells {
  if (parts.length === 1) return parts[0];
  if (!parts.every((part) => part instanceof Float64Array)) {
    return parts.flatMap((part) => Array.from<Cell>(part));
  }
  const numbers = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const part of parts) {
    numbers.set(part, at);
    at += part.length;
  }
  return numbers;
}

/** Spells a cell only when it is looked at. In a wide table, few are. */
export function asText(cells: Cells): readonly string[] {
  const own = cells.slice();
  return new Proxy(new Array<string>(own.length).fill(""), {
    get: (blanks, key): unknown =>
      key !== "length" && Object.hasOwn(blanks, key)
        ? String(own[Number(key)])
        : Reflect.get(blanks, key),
  });
}
