import { identity, scaleColumns, sideBySide, sliceColumns } from "./arrange";
import { inner, multiply, qr, type Svd, symmetricEigen } from "./dense";
import { transposeSvd } from "./low-rank";
import type { Matrix } from "./matrix";
import type { Random } from "./random";
import { tabulate } from "./vector";

/** A matrix known only by its products with blocks of columns. */
export interface Operator {
  readonly rows: number;
  readonly columns: number;
  apply(block: Matrix): Matrix;
  applyTransposed(block: Matrix): Matrix;
}

export const denseOperator = (a: Matrix): Operator => ({
  rows: a.rows,
  columns: a.columns,
  apply: (block) => multiply(a, block),
  applyTransposed: (block) => inner(a, block),
});

export const transposeOperator = (a: Operator): Operator => ({
  rows: a.columns,
  columns: a.rows,
  apply: (block) => a.applyTransposed(block),
  applyTransposed: (block) => a.apply(block),
});

/** Block Lanczos on AᵀA, in 2 · depth products. */
function lanczos(a: Operator, rank: number, depth: number, random: Random): Omit<Svd, "left"> {
  const square = (block: Matrix): Matrix => a.applyTransposed(a.apply(block));
  const spansAll = rank * depth >= a.columns;
  let basis = spansAll ? identity(a.columns) : qr(random.gaussianMatrix(a.columns, rank)).q;
  let latest = square(basis);
  let images = latest;
  for (let step = 1; step < depth && !spansAll; step++) {
    // QR of the whole basis keeps it orthonormal even when the new block adds nothing.
    const { q } = qr(sideBySide(basis, latest));
    const block = sliceColumns(q, basis.columns, q.columns);
    latest = square(block);
    basis = sideBySide(basis, block);
    images = sideBySide(images, latest);
  }

  const ritz = symmetricEigen(inner(basis, images));
  const values = tabulate(rank, (k) => Math.sqrt(Math.max(ritz.values[k], 0)));
  return { values, right: multiply(basis, sliceColumns(ritz.vectors, 0, rank)) };
}

/**
 * Estimates the leading `rank` singular triplets, in 2 · depth + 1 products. The values are lower
 * bounds. Those below 1e-7 of the largest are lost to the squaring.
 */
export function truncatedSvd(a: Operator, rank: number, depth: number, random: Random): Svd {
  // The Krylov basis lives on the short side, where it takes little memory.
  if (a.rows < a.columns) {
    return transposeSvd(truncatedSvd(transposeOperator(a), rank, depth, random));
  }
  const { values, right } = lanczos(a, rank, depth, random);
  const inverses = tabulate(rank, (k) => (values[k] > 0 ? 1 / values[k] : 0));
  return { left: scaleColumns(a.apply(right), inverses), values, right };
}

/** `truncatedSvd` without the left vectors, which spares a tall matrix one product. */
export const leadingRightVectors: typeof lanczos = (a, ...rest) =>
  a.rows < a.columns ? truncatedSvd(a, ...rest) : lanczos(a, ...rest);
