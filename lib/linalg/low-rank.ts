// Matrices held as factors, and the subspaces that factors span.
import { add, scaleColumns, sliceColumns, sliceRows, squaredRowNorms, subtract } from "./arrange";
import {
  gram,
  inner,
  inverseRoot,
  multiply,
  outer,
  qr,
  svd,
  type Svd,
  symmetricEigen,
} from "./dense";
import { Matrix } from "./matrix";
import { spans } from "./source";
import { norm, products, tabulate } from "./vector";

/** So many rows at a time keep a projection from needing a second matrix as tall as the first. */
const PROJECTED_ROWS = 4096;

export const zeroSvd = (rows: number, columns: number): Svd => ({
  left: new Matrix(rows, 0),
  values: new Float64Array(0),
  right: new Matrix(columns, 0),
});

/** The SVD of q rightᵀ, for orthonormal q. */
export function svdOnBasis(q: Matrix, right: Matrix): Svd {
  const small = svd(right);
  return {
    left: multiply(q, small.right),
    values: small.values,
    right: small.left,
  };
}

/** The SVD of left rightᵀ, which is never formed. */
export function svdOfProduct(left: Matrix, right: Matrix): Svd {
  const { q, r } = qr(left);
  return svdOnBasis(q, outer(right, r));
}

export const truncate = ({ left, values, right }: Svd, rank: number): Svd => ({
  left: sliceColumns(left, 0, rank),
  values: values.subarray(0, rank),
  right: sliceColumns(right, 0, rank),
});

export const truncateBelow = (factors: Svd, smallest: number): Svd =>
  truncate(factors, factors.values.filter((value) => value > smallest).length);

export const transposeSvd = ({ left, values, right }: Svd): Svd => ({
  left: right,
  values,
  right: left,
});

/** The part of `a` outside the span of an orthonormal basis, written to `out`, which may be `a`. */
export function projectOut(a: Matrix, basis: Matrix, out = new Matrix(a.rows, a.columns)): Matrix {
  const coordinates = inner(basis, a);
  for (const [start, end] of spans(a.rows, PROJECTED_ROWS)) {
    const along = multiply(sliceRows(basis, start, end), coordinates);
    add(sliceRows(a, start, end), along, -1, sliceRows(out, start, end));
  }
  return out;
}

/** T such that a T is orthonormal under the row weights. Directions of no weight map to zero. */
export const whitener = (a: Matrix, weights: Float64Array): Matrix => whitenerOf(gram(a, weights));

/** The same, from aᵀ diag(weights) a. */
export function whitenerOf(square: Matrix): Matrix {
  const root = inverseRoot(square);
  if (root) return root;
  const { values, vectors } = symmetricEigen(square);
  const negligible = 1e-14 * values[0];
  const inverseRoots = tabulate(values.length, (k) =>
    values[k] > negligible ? 1 / Math.sqrt(values[k]) : 0,
  );
  return scaleColumns(vectors, inverseRoots);
}

/** In a weighted regression on `a`, how much each row decides its own fitted value, from 0 to 1. */
export const leverages = (a: Matrix, weights: Float64Array): Float64Array =>
  products(squaredRowNorms(multiply(a, whitener(a, weights))), weights);

/** Fixes the signs, which are otherwise arbitrary: each right vector's largest entry is positive. */
export function withPositiveLeads({ left, values, right }: Svd): Svd {
  const signs = tabulate(values.length, (k) => {
    let lead = 0;
    for (let at = k; at < right.data.length; at += right.columns) {
      if (Math.abs(right.data[at]) > Math.abs(lead)) lead = right.data[at];
    }
    return lead < 0 ? -1 : 1;
  });
  return { left: scaleColumns(left, signs), values, right: scaleColumns(right, signs) };
}

/** ‖a − b‖ in the Frobenius norm, accurate even when they nearly agree. */
export function distance(a: Svd, b: Svd): number {
  const scaledRight = scaleColumns(a.right, a.values);
  const along = subtract(
    outer(a.left, inner(b.right, scaledRight)),
    scaleColumns(b.left, b.values),
  );
  return Math.hypot(norm(along.data), norm(projectOut(scaledRight, b.right).data));
}
