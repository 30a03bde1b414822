// Turns what users pass as a matrix into a Matrix, or says what is wrong with it.
import { types } from "node:util";
import { describe, mismatch, type RpcaError } from "../errors";
import { isValues, Matrix, type Values } from "./matrix";

export type MatrixLike =
  | { readonly rows: number; readonly columns: number; readonly data: Values }
  | readonly ArrayLike<number | null>[]
  /** An ml-matrix. */
  | { to2DArray(): number[][] };

const invalid = (place: string, expected: string, got: string): RpcaError =>
  mismatch("RPCA_INVALID_INPUT", place, expected, got);

export const wrongEntry = (name: string, row: number, column: number, got: unknown): RpcaError =>
  invalid(
    `${name}, row ${row}, column ${column}`,
    "a finite number, or NaN or null for a missing entry",
    describe(got),
  );

function cellsOf(row: unknown, index: number, name: string): ArrayLike<unknown> {
  if (Array.isArray(row) || types.isTypedArray(row)) return row;
  throw invalid(`${name}, row ${index}`, "an array of numbers", describe(row));
}

function fromRows(rows: readonly unknown[], name: string): Matrix {
  const width = rows.length > 0 ? cellsOf(rows[0], 0, name).length : 0;
  const matrix = new Matrix(rows.length, width);
  for (let i = 0; i < rows.length; i++) {
    const cells = cellsOf(rows[i], i, name);
    if (cells.length !== width) {
      throw invalid(`${name}, row ${i}`, `${width} entries, as in row 0`, String(cells.length));
    }
    for (let j = 0; j < width; j++) {
      const cell = cells[j];
      if (typeof cell !== "number" && cell !== null) throw wrongEntry(name, i, j, cell);
      matrix.data[i * width + j] = cell ?? NaN;
    }
  }
  return matrix;
}

/** Typed arrays are used in place; arrays of rows are copied. The result may be empty. */
function toMatrix(input: unknown, name: string): Matrix<Values> {
  if (Array.isArray(input)) return fromRows(input, name);
  if (typeof input === "object" && input !== null) {
    const { rows, columns, data, to2DArray } = input as Record<string, unknown>;
    if (isValues(data)) return new Matrix(rows as number, columns as number, data);
    if (typeof to2DArray === "function") return toMatrix(to2DArray.call(input), name);
  }
  throw invalid(name, "a Matrix, an array of rows or an ml-matrix", describe(input));
}

export function toNonEmptyMatrix(input: unknown, name: string): Matrix<Values> {
  const matrix = toMatrix(input, name);
  if (matrix.data.length === 0) {
    throw invalid(name, "at least one row and one column", `${matrix.rows} × ${matrix.columns}`);
  }
  return matrix;
}

/** For small matrices in which no entry may be missing, such as features and scores. */
export function toFiniteMatrix(input: unknown, name: string): Matrix {
  const { rows, columns, data } = toMatrix(input, name);
  const at = data.findIndex((value) => !Number.isFinite(value));
  if (at >= 0) {
    const place = `${name}, row ${Math.floor(at / columns)}, column ${at % columns}`;
    throw invalid(place, "a finite number", describe(data[at]));
  }
  return new Matrix(rows, columns, Float64Array.from(data));
}

export function requireCount(name: string, actual: number, expected: number, what: string): void {
  if (actual !== expected) throw invalid(name, `${expected} ${what}`, String(actual));
}
