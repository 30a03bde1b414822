// Thresholding rules Θ and their penalties P (section 4.2 of She, Li and Wu). A size is the norm of
// a row of the residual, or the absolute value of an entry.
import { median } from "../../linalg/statistics";
import { filled, sum, tabulate } from "../../linalg/vector";
import type { Penalty } from "../options";
import { smallest } from "../shared/concentration";

/** ν in the cooling schedule. */
const COOLING = 0.05;
/** Fan and Li's a. */
const SCAD = 3.7;
/**
 * The paper's ridge charges for an outlier's squared size, so a far enough one turns the subspace
 * towards itself. Here the charge stops growing at this many times the median size.
 */
const RIDGE_REACH = 3;

export interface Thresholded {
  /** The share of each size that S leaves in the residual: 1 − Θ(size) / size. */
  readonly weights: Float64Array;
  /** ½ ‖residual − S‖² + P(S) */
  readonly cost: number;
  /** False while the rule is still cooling. */
  readonly isFinal: boolean;
}

export type Sparsity = (sizes: Float64Array, iteration: number) => Thresholded;

/** What is left of a size that S takes under the ridge η. */
function ridgeWeight(sizes: Float64Array, ridge: number): (size: number) => number {
  const reach = RIDGE_REACH * median(sizes);
  return (size) => (ridge / (1 + ridge)) * (size > reach ? (reach / size) ** 2 : 1);
}

/** Θ#: S takes the q largest sizes, with q falling from all of them to `bound`. */
export const quantileRule =
  (bound: number, ridge: number): Sparsity =>
  (sizes, iteration) => {
    const cooled = Math.floor((2 * sizes.length) / (1 + Math.exp(COOLING * iteration)));
    const left = ridgeWeight(sizes, ridge);
    const weights = tabulate(sizes.length, (i) => left(sizes[i]));
    const kept = smallest(sizes, Math.max(sizes.length - Math.max(bound, cooled), 1));
    for (const i of kept) weights[i] = 1;
    const cost = sum(tabulate(sizes.length, (i) => weights[i] * sizes[i] ** 2)) / 2;
    return { weights, cost, isFinal: cooled <= bound };
  };

interface Rule {
  threshold(size: number): number;
  penalty(taken: number): number;
}

const RULES: Readonly<Record<Exclude<Penalty, "hard-ridge">, (lambda: number) => Rule>> = {
  soft: (lambda) => ({
    threshold: (size) => Math.max(size - lambda, 0),
    penalty: (taken) => lambda * taken,
  }),
  hard: (lambda) => ({
    threshold: (size) => (size > lambda ? size : 0),
    penalty: (taken) => (taken > 0 ? lambda ** 2 / 2 : 0),
  }),
  scad: (lambda) => ({
    threshold(size) {
      if (size <= 2 * lambda) return Math.max(size - lambda, 0);
      return size <= SCAD * lambda ? ((SCAD - 1) * size - SCAD * lambda) / (SCAD - 2) : size;
    },
    penalty(taken) {
      if (taken <= lambda) return lambda * taken;
      const shortfall = Math.max(SCAD * lambda - taken, 0);
      return ((SCAD + 1) * lambda ** 2 - shortfall ** 2 / (SCAD - 1)) / 2;
    },
  }),
};

const hardRidgeRule =
  (lambda: number, ridge: number): Sparsity =>
  (sizes) => {
    const left = ridgeWeight(sizes, ridge);
    const weights = filled(sizes.length, 1);
    let cost = 0;
    sizes.forEach((size, i) => {
      if (size > lambda) weights[i] = left(size);
      cost += (weights[i] * size ** 2 + (size > lambda ? lambda ** 2 / (1 + ridge) : 0)) / 2;
    });
    return { weights, cost, isFinal: true };
  };

export function penaltyRule(name: Penalty, lambda: number, ridge: number): Sparsity {
  if (name === "hard-ridge") return hardRidgeRule(lambda, ridge);
  const rule = RULES[name](lambda);
  return (sizes) => {
    const taken = sizes.map((size) => rule.threshold(size));
    const costs = sizes.map((size, i) => (size - taken[i]) ** 2 / 2 + rule.penalty(taken[i]));
    const weights = sizes.map((size, i) => (taken[i] > 0 ? 1 - taken[i] / size : 1));
    return { weights, cost: sum(costs), isFinal: true };
  };
}
