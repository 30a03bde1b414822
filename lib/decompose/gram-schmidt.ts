// Gram–Schmidt by halves. Nearly all its work is in large products, which use every thread.
import {
  identity,
  scale,
  sideBySide,
  sliceRows,
  stacked,
  subtract,
  transpose,
} from "../linalg/arrange";
import { inner, multiply, outer, qr, solve } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import { norm } from "../linalg/vector";

/** basis = features · toFeatures, and its columns are orthonormal. */
export interface FeatureBasis {
  readonly basis: Matrix;
  readonly toFeatures: Matrix;
}

/** So few vectors are left to one QR, which runs on a single thread. */
const PANEL = 64;
/** Orthogonality is lost as rounding times the magnification, or at worst its square. */
const MOST_FOR_ONE_PASS = 10;
/** Up to here a second pass restores it, and an SVD would find the rank to be full. */
const MOST_FOR_TWO_PASSES = 1e5;

/** The root mean square of the vectors' inverse singular values. */
const magnification = (triangle: Matrix): number => norm(triangle.data) / Math.sqrt(triangle.rows);

function panelInto(out: Matrix, vectors: Matrix): Matrix | undefined {
  const { q, r } = qr(transpose(vectors));
  for (let k = 0; k < r.rows; k++) {
    if (Math.abs(r.row(k)[k]) * MOST_FOR_TWO_PASSES < 1) return undefined;
  }
  out.data.set(transpose(q).data);
  return solve(r, identity(r.rows));
}

/** Writes orthonormal rows to `out`, which may be `vectors`, and gives T such that out = Tᵀ vectors. */
function passInto(out: Matrix, vectors: Matrix): Matrix | undefined {
  const count = vectors.rows;
  if (count <= PANEL) return panelInto(out, vectors);
  const half = count >> 1;
  const [early, late] = [sliceRows(out, 0, half), sliceRows(out, half, count)];
  const first = passInto(early, sliceRows(vectors, 0, half));
  if (!first) return undefined;

  const rest = sliceRows(vectors, half, count);
  const overlaps = outer(early, rest);
  const second = passInto(late, subtract(rest, inner(overlaps, early)));
  if (!second) return undefined;
  const corner = scale(multiply(multiply(first, overlaps), second), -1);
  return stacked(sideBySide(first, corner), sideBySide(new Matrix(count - half, half), second));
}

/** From features of unit length, one in each row. Undefined if they are dependent, or nearly so. */
export function gramSchmidt(vectors: Matrix): FeatureBasis | undefined {
  if (vectors.rows > vectors.columns) return undefined;
  const out = new Matrix(vectors.rows, vectors.columns);
  const first = passInto(out, vectors);
  if (!first || !(magnification(first) <= MOST_FOR_TWO_PASSES)) return undefined;
  if (magnification(first) <= MOST_FOR_ONE_PASS) {
    return { basis: transpose(out), toFeatures: first };
  }
  const second = passInto(out, out);
  if (!second || magnification(second) > MOST_FOR_ONE_PASS) return undefined;
  return { basis: transpose(out), toFeatures: multiply(first, second) };
}
