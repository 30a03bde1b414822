// Products with (a, 1), a matrix beside a column of ones, which is as tall as the data and so is never formed.
import { add, sliceRows } from "./arrange";
import { asColumn } from "./columns";
import { gram, inner, multiply } from "./dense";
import { Matrix } from "./matrix";
import { spans } from "./source";
import { filled, sum } from "./vector";

const ROWS_AT_ONCE = 4096;

/** (a, 1) · map, written to `out`, which may be `a` itself. */
export function affine(a: Matrix, map: Matrix, out = new Matrix(a.rows, map.columns)): Matrix {
  const linear = sliceRows(map, 0, a.columns);
  const ones = asColumn(filled(Math.min(a.rows, ROWS_AT_ONCE), 1));
  const shifts = multiply(ones, sliceRows(map, a.columns, a.columns + 1));
  for (const [start, end] of spans(a.rows, ROWS_AT_ONCE)) {
    const product = multiply(sliceRows(a, start, end), linear);
    add(product, sliceRows(shifts, 0, end - start), 1, sliceRows(out, start, end));
  }
  return out;
}

/** (a, 1)ᵀ diag(weights) (a, 1) */
export function affineGram(a: Matrix, weights: Float64Array): Matrix {
  const [square, sums] = [gram(a, weights), inner(asColumn(weights), a).data];
  const whole = new Matrix(a.columns + 1, a.columns + 1);
  for (let k = 0; k < a.columns; k++) whole.row(k).set([...square.row(k), sums[k]]);
  whole.row(a.columns).set([...sums, sum(weights)]);
  return whole;
}
