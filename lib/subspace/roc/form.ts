// What the two ways of posing ROC-PCA share: the state of the alternation between (μ, S) and V⊥.
import type { Matrix } from "../../linalg/matrix";
import { Residual } from "../../linalg/residual";
import { median } from "../../linalg/statistics";
import { squaredLengths } from "../../model/subspace";
import type { Descent } from "../../solver/stiefel";
import type { Sparsity, Thresholded } from "./sparsity";

/** Rounds of the (μ, S) loop. The next iteration takes it up again, so it need not finish. */
export const THRESHOLD_ROUNDS = 3;

export interface Iterate extends Thresholded {
  /** The matrix with orthonormal columns that the form descends on. */
  readonly basis: Matrix;
  /** V⊥ μ, in the data's coordinates. */
  readonly center: Float64Array;
  /** What Θ was applied to. */
  readonly sizes: Float64Array;
}

export interface Form {
  /** The shape of a basis. */
  readonly shape: readonly [rows: number, columns: number];
  /** How many coordinates make up one size, and how many sizes there are. */
  readonly freedom: number;
  readonly count: number;
  /** The (μ, S) step. */
  screen(basis: Matrix, center: Float64Array, sparsity: Sparsity, iteration: number): Iterate;
  /** The V⊥ step. */
  turn(iterate: Iterate): Matrix;
  merit(iterate: Iterate): number;
}

/** Rows are of size 1, so their number bounds the curvature. */
export const descentOn = ({ rows }: Matrix): Descent => ({
  steps: 5,
  firstStep: 1 / rows,
  reduction: 0.1,
});

/**
 * With S held fixed, a row in it holds the subspace still by the square of its length, and a few
 * long ones slow the descent a hundredfold. Pulling them in by these factors moves no minimum.
 */
export function anchorGains(data: Matrix): (weights: Float64Array) => Float64Array {
  const lengths = squaredLengths(Residual.of(data)).map(Math.sqrt);
  const usual = median(lengths);
  return (weights) =>
    weights.map((weight, i) =>
      lengths[i] > usual ? Math.sqrt(weight + (1 - weight) * (usual / lengths[i]) ** 2) : 1,
    );
}
