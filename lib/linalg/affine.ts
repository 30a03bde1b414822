// Products with (a, 1), a matrix beside a column of ones, which is as tall as the data and so is never formed.
import { sliceRows } from "./arrange";
import { asColumn } from "./columns";
import { gram, inner, multiply } from "./dense";
import { Matrix } from "./matrix";
import { sum } from "./vector";

/** (a, 1) · map */
export function affine(a: Matrix, map: Matrix): Matrix {
  const product = multiply(a, sliceRows(map, 0, a.columns));
  const [{ data }, shift] = [product, map.row(a.columns)];
  for (let at = 0; at < data.length; at += shift.length) {
    for (let k = 0; k < shift.length; k++) data[at + k] += shift[k];
  }
  return product;
}

/** (a, 1)ᵀ diag(weights) (a, 1) */
export function affineGram(a: Matrix, weights: Float64Array): Matrix {
  const [square, sums] = [gram(a, weights), inner(asColumn(weights), a).data];
  const whole = new Matrix(a.columns + 1, a.columns + 1);
  for (let k = 0; k < a.columns; k++) whole.row(k).set([...square.row(k), sums[k]]);
  whole.row(a.columns).set([...sums, sum(weights)]);
  return whole;
}
