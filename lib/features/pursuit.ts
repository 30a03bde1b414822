// Orthogonal matching pursuit. It needs only inner products, so its cost is free of a signal's length.
import { Matrix } from "../linalg/matrix";

/** An atom with less than this squared length outside those already chosen adds nothing. */
const DEPENDENT = 1e-10;
/** A code is complete when no correlation is left above this share of the first. */
const NEGLIGIBLE = 1e-10;

function strongest(correlations: Float64Array): number {
  let best = 0;
  for (let atom = 1; atom < correlations.length; atom++) {
    if (Math.abs(correlations[atom]) > Math.abs(correlations[best])) best = atom;
  }
  return best;
}

/**
 * Gram–Schmidt on the chosen atoms: `overlaps[t]` is every atom's inner product with the t-th
 * orthonormal vector, and `weights[t]` the signal's.
 */
function encode(
  gram: Matrix,
  correlations: Float64Array,
  overlaps: Float64Array[],
  code: Float64Array,
): void {
  const count = gram.rows;
  const least = NEGLIGIBLE * Math.abs(correlations[strongest(correlations)]);
  const chosen: number[] = [];
  const weights: number[] = [];
  for (const overlap of overlaps) {
    const atom = strongest(correlations);
    if (Math.abs(correlations[atom]) <= least) break;
    overlap.set(gram.row(atom));
    for (let t = 0; t < chosen.length; t++) {
      const [earlier, shared] = [overlaps[t], overlaps[t][atom]];
      for (let other = 0; other < count; other++) overlap[other] -= shared * earlier[other];
    }
    if (overlap[atom] < DEPENDENT) break;
    const length = Math.sqrt(overlap[atom]);
    const weight = correlations[atom] / length;
    for (let other = 0; other < count; other++) {
      overlap[other] /= length;
      correlations[other] -= weight * overlap[other];
    }
    chosen.push(atom);
    weights.push(weight);
  }

  for (let t = chosen.length - 1; t >= 0; t--) {
    let rest = weights[t];
    for (let later = t + 1; later < chosen.length; later++) {
      rest -= overlaps[t][chosen[later]] * code[chosen[later]];
    }
    code[chosen[t]] = rest / overlaps[t][chosen[t]];
  }
}

/**
 * For each signal, coefficients of at most `sparsity` atoms.
 *
 * @param gram The atoms' inner products with each other.
 * @param correlations Signals × atoms: their inner products.
 */
export function sparseCodes(gram: Matrix, correlations: Matrix, sparsity: number): Matrix {
  const codes = new Matrix(correlations.rows, gram.rows);
  const overlaps = Array.from({ length: sparsity }, () => new Float64Array(gram.rows));
  for (let i = 0; i < codes.rows; i++) {
    encode(gram, correlations.row(i).slice(), overlaps, codes.row(i));
  }
  return codes;
}
