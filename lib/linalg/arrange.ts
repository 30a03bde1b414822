// Picking, joining and scaling the rows and columns of factor-sized matrices.
import { addon, flat } from "./addon";
import { Matrix, type Values } from "./matrix";
import { zeros } from "./slabs";
import { threads } from "./threads";
import { allIndices, times } from "./vector";

export function submatrix(a: Matrix<Values>, rows: Uint32Array, columns: Uint32Array): Matrix {
  const picked = new Matrix(rows.length, columns.length);
  if (picked.data.length > 0) addon().gather(threads(), ...flat(a), rows, columns, ...flat(picked));
  return picked;
}

export const pickRows = (a: Matrix, rows: Uint32Array): Matrix =>
  submatrix(a, rows, allIndices(a.columns));

/** For rows that rise. It is `a` itself, and no copy, if they are all of them. */
export const someRows = (a: Matrix, rows: Uint32Array): Matrix =>
  rows.length < a.rows ? pickRows(a, rows) : a;

export const sliceColumns = (a: Matrix, start: number, end: number): Matrix =>
  start === 0 && end === a.columns
    ? a
    : submatrix(a, allIndices(a.rows), allIndices(end).subarray(start));

/** A view, not a copy. */
export const sliceRows = <T extends Values>(a: Matrix<T>, start: number, end: number): Matrix<T> =>
  start === 0 && end === a.rows
    ? a
    : new Matrix(end - start, a.columns, a.data.subarray(start * a.columns, end * a.columns) as T);

export function columnOf({ rows, columns, data }: Matrix, column: number): Float64Array {
  const values = zeros(rows);
  for (let i = 0; i < rows; i++) values[i] = data[i * columns + column];
  return values;
}

export function copyRow(from: Matrix, fromRow: number, to: Matrix, toRow: number): void {
  const width = from.columns;
  for (let j = 0; j < width; j++) to.data[toRow * width + j] = from.data[fromRow * width + j];
}

export const copy = (a: Matrix): Matrix => new Matrix(a.rows, a.columns, a.data.slice());

/** A copy of `a` with the rows at `indices` replaced by those of `rows`. */
export function withRows(a: Matrix, indices: Uint32Array, rows: Matrix): Matrix {
  const result = copy(a);
  for (let k = 0; k < indices.length; k++) copyRow(rows, k, result, indices[k]);
  return result;
}

export function sideBySide(a: Matrix, b: Matrix): Matrix {
  const joined = new Matrix(a.rows, a.columns + b.columns);
  addon().sideBySide(a.data, a.rows, a.columns, b.data, b.rows, b.columns, joined.data);
  return joined;
}

export function stacked(above: Matrix, below: Matrix): Matrix {
  const joined = new Matrix(above.rows + below.rows, below.columns);
  joined.data.set(above.data);
  joined.data.set(below.data, above.data.length);
  return joined;
}

export function transpose({ rows, columns, data }: Matrix): Matrix {
  const flipped = new Matrix(columns, rows);
  addon().transpose(data, rows, columns, flipped.data);
  return flipped;
}

/** diag(factors) a, written to `out`, which may be `a` itself. */
export function scaleRows(
  { rows, columns, data }: Matrix,
  factors: Float64Array,
  out = new Matrix(rows, columns),
): Matrix {
  addon().rescale(data, rows, columns, true, factors, out.data);
  return out;
}

/** a diag(factors), written to `out`, which may be `a` itself. */
export function scaleColumns(
  { rows, columns, data }: Matrix,
  factors: Float64Array,
  out = new Matrix(rows, columns),
): Matrix {
  addon().rescale(data, rows, columns, false, factors, out.data);
  return out;
}

/** a + weight · b, written to `out`, which may be either. */
export function add(a: Matrix, b: Matrix, weight = 1, out = new Matrix(a.rows, a.columns)): Matrix {
  addon().addMultiple(a.data, a.rows, a.columns, weight, b.data, out.data);
  return out;
}

export const scale = (a: Matrix, factor: number): Matrix =>
  new Matrix(a.rows, a.columns, times(a.data, factor));

export const subtract = (a: Matrix, b: Matrix): Matrix => add(a, b, -1);

/** Of each row of `a` with the same row of `b`. */
export function rowDots({ rows, columns, data }: Matrix, b: Matrix): Float64Array {
  const dots = zeros(rows);
  addon().rowDots(data, rows, columns, b.data, dots);
  return dots;
}

export const squaredRowNorms = (a: Matrix): Float64Array => rowDots(a, a);

export function identity(size: number): Matrix {
  const result = new Matrix(size, size);
  for (let i = 0; i < size; i++) result.data[i * size + i] = 1;
  return result;
}

/**
 * Gives matrices that share one buffer, each of which spoils the one before. A block's worth of fresh
 * memory costs more than the arithmetic on it.
 */
export function reusedSpace(): (rows: number, columns: number) => Matrix {
  let space = new Matrix(0, 0);
  return (rows, columns) => {
    if (space.data.length < rows * columns) space = new Matrix(rows, columns);
    if (space.rows === rows && space.columns === columns) return space;
    return new Matrix(rows, columns, space.data.subarray(0, rows * columns));
  };
}
