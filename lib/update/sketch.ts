// The leading axes of a scatter matrix, kept up to date without ever being formed.
import { add, identity, scaleColumns, sideBySide, sliceColumns } from "../linalg/arrange";
import { inner, multiply, outer, qr, symmetricEigen } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { Random } from "../linalg/random";

/** Beyond its components, a model follows this many directions, in which evidence for more gathers. */
export const SPARE_AXES = 6;

export interface Axes {
  /** Orthonormal columns. */
  readonly axes: Matrix;
  /** Decreasing, and not below 0. */
  readonly energies: Float64Array;
}

export const asFactor = ({ axes, energies }: Axes): Matrix =>
  scaleColumns(axes, energies.map(Math.sqrt));

/** An orthonormal basis that holds the factor and the first step of a power iteration from it. */
function searchSpace(factor: Matrix, width: number, apply: (block: Matrix) => Matrix): Matrix {
  if (factor.rows <= 2 * width) return identity(factor.rows);
  const lacking = Math.max(width - factor.columns, 0);
  const { q } = qr(sideBySide(factor, new Random(width).gaussianMatrix(factor.rows, lacking)));
  const start = sliceColumns(q, 0, width);
  return qr(sideBySide(start, apply(start))).q;
}

/** The `width` leading axes of factor · factorᵀ + change, where the change is known by its products. */
export function leadingAxes(
  factor: Matrix,
  change: (block: Matrix) => Matrix,
  width: number,
): Axes {
  const basis = searchSpace(factor, width, change);
  const within = inner(basis, factor);
  const { values, vectors } = symmetricEigen(
    add(inner(basis, change(basis)), outer(within, within)),
  );
  return {
    axes: multiply(basis, sliceColumns(vectors, 0, width)),
    energies: values.slice(0, width).map((value) => Math.max(value, 0)),
  };
}
