// Turns what users pass as a matrix into a Matrix, or says what is wrong with it.
import { types } from "node:util";
import { describe, mismatch, type RpcaError } from "../errors";
import { isValues, Matrix, type Values } from "./matrix";

export type MatrixLike =
  | { readonly rows: number; readonly columns: number; readonly data: Values }
  | readonly ArrayLike<number | null>[]
  /** An ml-matrix. */
  | { to2DArray(): number[][] };

const STEP_ENTRIES = 1 << 16;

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

/** A matrix whose entries arrive as `steps` is run. No step takes more than about a millisecond. */
export interface Copy {
  readonly matrix: Matrix<Values>;
  readonly steps: Iterable<void>;
}

function copyOfRows(count: number, rowAt: (index: number) => unknown, name: string): Copy {
  const width = count > 0 ? cellsOf(rowAt(0), 0, name).length : 0;
  const matrix = new Matrix(count, width);
  const copyRow = (i: number): void => {
    const cells = cellsOf(rowAt(i), i, name);
    if (cells.length !== width) {
      throw invalid(`${name}, row ${i}`, `${width} entries, as in row 0`, String(cells.length));
    }
    for (let j = 0; j < width; j++) {
      const cell = cells[j];
      if (typeof cell !== "number" && cell !== null) throw wrongEntry(name, i, j, cell);
      matrix.data[i * width + j] = cell ?? NaN;
    }
  };
  function* steps(): Generator<void> {
    const height = Math.ceil(STEP_ENTRIES / width);
    for (let i = 0; i < count; i++) {
      copyRow(i);
      if ((i + 1) % height === 0) yield;
    }
  }
  return { matrix, steps: steps() };
}

function copyOfValues({ rows, columns, data }: Matrix<Values>): Copy {
  const values = new (types.isFloat32Array(data) ? Float32Array : Float64Array)(data.length);
  function* steps(): Generator<void> {
    for (let at = 0; at < values.length; at += STEP_ENTRIES) {
      // What is left of a buffer that has gone to another thread would pass for zeros.
      requireCount("data", data.length, values.length, "entries until the call has settled");
      values.set(data.subarray(at, at + STEP_ENTRIES), at);
      yield;
    }
  }
  return { matrix: new Matrix(rows, columns, values), steps: steps() };
}

/** A typed array as it is, or the copy that rows need. */
function open(input: unknown, name: string): Matrix<Values> | Copy {
  if (Array.isArray(input)) return copyOfRows(input.length, (i) => input[i], name);
  if (typeof input === "object" && input !== null) {
    const { rows, columns, data, getRow, to2DArray } = input as Record<string, unknown>;
    if (isValues(data)) return new Matrix(rows as number, columns as number, data);
    if (typeof to2DArray === "function") {
      return typeof getRow === "function" && typeof rows === "number"
        ? copyOfRows(rows, (i) => getRow.call(input, i), name)
        : open(to2DArray.call(input), name);
    }
  }
  throw invalid(name, "a Matrix, an array of rows or an ml-matrix", describe(input));
}

export function finishCopy({ matrix, steps }: Copy): Matrix<Values> {
  Array.from(steps);
  return matrix;
}

/** Begins a copy that another thread can have. A matrix in shared memory needs none. */
export function startCopy(input: unknown, name: string): Copy {
  const opened = open(input, name);
  if ("steps" in opened) return opened;
  const isShared = types.isSharedArrayBuffer(opened.data.buffer);
  return isShared ? { matrix: opened, steps: [] } : copyOfValues(opened);
}

/** Typed arrays are used in place; arrays of rows are copied. The result may be empty. */
function toMatrix(input: unknown, name: string): Matrix<Values> {
  const opened = open(input, name);
  return "steps" in opened ? finishCopy(opened) : opened;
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
  return new Matrix(rows, columns, new Float64Array(data));
}

export function requireCount(name: string, actual: number, expected: number, what: string): void {
  if (actual !== expected) throw invalid(name, `${expected} ${what}`, String(actual));
}
