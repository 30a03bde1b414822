import { isFloat32Array, isFloat64Array } from "node:util/types";
import { describe, messageOf, mismatch, RpcaError } from "../errors";
import { zeros } from "./slabs";

export type Values = Float64Array | Float32Array;

export const isValues = (value: unknown): value is Values =>
  isFloat64Array(value) || isFloat32Array(value);

function checkSize(name: string, size: number): void {
  if (!Number.isInteger(size) || size < 0) {
    throw mismatch("RPCA_INVALID_INPUT", `Matrix ${name}`, "a whole number", describe(size));
  }
}

function allocate(rows: number, columns: number): Float64Array {
  try {
    return zeros(rows * columns);
  } catch (cause) {
    const message = `A ${rows} × ${columns} matrix cannot be allocated: ${messageOf(cause)}`;
    throw new RpcaError("RPCA_TOO_LARGE", message, { cause });
  }
}

/** A row-major view of a typed array. NaN is a missing entry. */
export class Matrix<T extends Values = Float64Array> {
  readonly data: T;

  /** Wraps `data` without copying it. Without `data`, the matrix is all zeros. */
  constructor(
    readonly rows: number,
    readonly columns: number,
    data?: T,
  ) {
    checkSize("rows", rows);
    checkSize("columns", columns);
    this.data = data ?? (allocate(rows, columns) as T);
    if (!isValues(this.data)) {
      const expected = "a Float64Array or a Float32Array";
      throw mismatch("RPCA_INVALID_INPUT", "Matrix data", expected, describe(data));
    }
    if (this.data.length !== rows * columns) {
      const expected = `${rows} × ${columns} = ${rows * columns} values`;
      throw mismatch("RPCA_INVALID_INPUT", "Matrix data", expected, String(this.data.length));
    }
  }

  get(row: number, column: number): number {
    checkIndex("row", row, this.rows);
    checkIndex("column", column, this.columns);
    return this.data[row * this.columns + column];
  }

  /** A view of one row. */
  row(row: number): T {
    checkIndex("row", row, this.rows);
    return this.data.subarray(row * this.columns, (row + 1) * this.columns) as T;
  }

  /** A copy, as an array of rows. */
  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, row) => Array.from(this.row(row)));
  }
}

function checkIndex(name: string, index: number, count: number): void {
  if (!(Number.isInteger(index) && index >= 0 && index < count)) {
    throw mismatch("RPCA_INVALID_INPUT", name, `an index from 0 to ${count - 1}`, describe(index));
  }
}
