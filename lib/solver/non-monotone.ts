// Step sizes that converge fast because they let the cost rise now and then.
import type { Matrix } from "../linalg/matrix";
import { dot } from "../linalg/vector";

/** She, Li and Wu's κ, T and ρ. */
const SHRINK = 0.1;
const MEMORY = 10;
const SUFFICIENT = 1e-3;
const MOST_TRIALS = 8;

/** The long secant step on even steps, and the short one on odd; nothing if there is no curvature. */
export function barzilaiBorwein(move: Matrix, change: Matrix, step: number): number | undefined {
  const curvature = Math.abs(dot(move.data, change.data));
  const size =
    step % 2 === 0
      ? dot(move.data, move.data) / curvature
      : curvature / dot(change.data, change.data);
  return size > 0 && size < Infinity ? size : undefined;
}

/** Raydan's search: a step need only improve on the worst of the last few costs. */
export class NonMonotoneSearch {
  readonly #recent: number[];

  constructor(cost: number) {
    this.#recent = [cost];
  }

  /**
   * The first acceptable point along a curve, or nothing if there is none.
   *
   * @param slope The rate at which the cost falls at the start; above 0.
   */
  next<Point extends { readonly cost: number }>(
    size: number,
    slope: number,
    pointAt: (size: number) => Point,
  ): Point | undefined {
    const worst = Math.max(...this.#recent);
    for (let trial = 0, tried = size; trial < MOST_TRIALS; trial++, tried *= SHRINK) {
      const point = pointAt(tried);
      if (!(point.cost <= worst - SUFFICIENT * tried * slope)) continue;
      if (this.#recent.push(point.cost) > MEMORY + 1) this.#recent.shift();
      return point;
    }
    return undefined;
  }
}
