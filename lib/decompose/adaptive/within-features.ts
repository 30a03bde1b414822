// Weighted least squares on an orthonormal basis of features.
import { add, scaleRows } from "../../linalg/arrange";
import { inner, multiply } from "../../linalg/dense";
import { whitener } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { dot } from "../../linalg/vector";

/** A direct solution costs the cube of the features; a round of conjugate gradients does not. */
const MOST_FEATURES_SOLVED_DIRECTLY = 256;
/** As a share of the step. The next step makes up for what this one lacks. */
const TOLERANCE = 1e-3;

/** x with basisᵀ diag(weights) basis x = target, unless `rounds` do not find it. */
function conjugateGradients(
  basis: Matrix,
  weights: Float64Array,
  target: Matrix,
  rounds: number,
): Matrix | undefined {
  let [x, residual, direction] = [new Matrix(target.rows, target.columns), target, target];
  let energy = dot(target.data, target.data);
  const enough = TOLERANCE ** 2 * energy;
  for (let round = 0; round < rounds && energy > enough; round++) {
    const image = inner(basis, scaleRows(multiply(basis, direction), weights));
    const size = energy / dot(direction.data, image.data);
    [x, residual] = [add(x, direction, size), add(residual, image, -size)];
    const left = dot(residual.data, residual.data);
    [direction, energy] = [add(residual, direction, left / energy), left];
  }
  return energy <= enough ? x : undefined;
}

/** basis (basisᵀ diag(weights) basis)⁻¹ basisᵀ pull */
export function withinFeatures(basis: Matrix, weights: Float64Array, pull: Matrix): Matrix {
  if (basis.columns > MOST_FEATURES_SOLVED_DIRECTLY) {
    const affordable = (2 * basis.columns) / Math.max(pull.columns, 8);
    const x = conjugateGradients(basis, weights, inner(basis, pull), affordable);
    if (x) return multiply(basis, x);
  }
  const whitened = multiply(basis, whitener(basis, weights));
  return multiply(whitened, inner(whitened, pull));
}
