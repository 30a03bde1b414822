// BLAS and LAPACK.
import { addon, flat } from "./addon";
import { Matrix } from "./matrix";
import { zeros } from "./slabs";
import { threads } from "./threads";

/** left · diag(values) · rightᵀ, with orthonormal columns and decreasing values. */
export interface Svd {
  readonly left: Matrix;
  readonly values: Float64Array;
  readonly right: Matrix;
}

function gemm(a: Matrix, flipA: boolean, b: Matrix, flipB: boolean): Matrix {
  const product = new Matrix(flipA ? a.columns : a.rows, flipB ? b.rows : b.columns);
  // A single row's products are so small that spreading their arguments would double their cost.
  addon().multiply(
    threads(),
    a.data,
    a.rows,
    a.columns,
    flipA,
    b.data,
    b.rows,
    b.columns,
    flipB,
    product.data,
    product.rows,
    product.columns,
  );
  return product;
}

/** a b */
export const multiply = (a: Matrix, b: Matrix): Matrix => gemm(a, false, b, false);

/** aᵀ b */
export const inner = (a: Matrix, b: Matrix): Matrix => gemm(a, true, b, false);

/** a bᵀ */
export const outer = (a: Matrix, b: Matrix): Matrix => gemm(a, false, b, true);

/** aᵀ diag(weights) a */
export function gram(a: Matrix, weights: Float64Array): Matrix {
  const out = new Matrix(a.columns, a.columns);
  addon().gram(a.data, a.rows, a.columns, weights, out.data);
  return out;
}

/** T such that Tᵀ a T is the identity, by Cholesky; nothing if `a` is too ill-conditioned for that. */
export function inverseRoot(a: Matrix): Matrix | undefined {
  const out = new Matrix(a.rows, a.rows);
  addon().inverseRoot(a.data, a.rows, a.columns, out.data);
  return Number.isNaN(out.data[0]) ? undefined : out;
}

/** For each point, its least few squared distances to the landmarks, in order. */
export function nearest(points: Matrix, landmarks: Matrix, count: number): Matrix {
  const out = new Matrix(points.rows, count);
  addon().nearest(threads(), ...flat(points), ...flat(landmarks), ...flat(out));
  return out;
}

/** Thin QR of a tall or square matrix. */
export function qr(a: Matrix): { q: Matrix; r: Matrix } {
  const q = new Matrix(a.rows, a.columns);
  const r = new Matrix(a.columns, a.columns);
  addon().qr(...flat(a), ...flat(q), ...flat(r));
  return { q, r };
}

/** The thin SVD, or its leading `rank` triplets. */
export function svd(a: Matrix, rank = Math.min(a.rows, a.columns)): Svd {
  const left = new Matrix(a.rows, rank);
  const values = zeros(rank);
  const right = new Matrix(a.columns, rank);
  addon().svd(...flat(a), ...flat(left), values, ...flat(right));
  return { left, values, right };
}

/** Decreasing eigenvalues, with the eigenvectors as columns. */
export function symmetricEigen(a: Matrix): {
  values: Float64Array;
  vectors: Matrix;
} {
  const values = zeros(a.rows);
  const vectors = new Matrix(a.rows, a.rows);
  addon().symmetricEigen(...flat(a), values, ...flat(vectors));
  return { values, vectors };
}

/** x such that a x = b */
export function solve(a: Matrix, b: Matrix): Matrix {
  const x = new Matrix(b.rows, b.columns);
  addon().solve(...flat(a), ...flat(b), ...flat(x));
  return x;
}
