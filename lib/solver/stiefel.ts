// Descent among matrices with orthonormal columns, after Wen and Yin (2013).
import { add, identity, scale, sideBySide, subtract, transpose } from "../linalg/arrange";
import { inner, multiply, outer, solve } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { dot } from "../linalg/vector";
import { barzilaiBorwein, NonMonotoneSearch } from "./non-monotone";

/** The cost at a point, and its Euclidean gradient, which is computed only when asked for. */
export type Objective = (point: Matrix) => {
  readonly cost: number;
  readonly gradient: () => Matrix;
};

/** W V for W = G Vᵀ − V Gᵀ: the gradient under the canonical metric. */
export const riemannianGradient = (point: Matrix, gradient: Matrix): Matrix =>
  subtract(gradient, multiply(point, inner(gradient, point)));

/** V(τ) = (I + τW/2)⁻¹ (I − τW/2) V, which has orthonormal columns for every τ. */
export function cayleyCurve(point: Matrix, gradient: Matrix): (step: number) => Matrix {
  if (2 * point.columns >= point.rows) {
    const skew = subtract(outer(gradient, point), outer(point, gradient));
    const turned = multiply(skew, point);
    return (step) =>
      solve(add(identity(point.rows), skew, step / 2), add(point, turned, -step / 2));
  }
  // W = A₁ A₂ᵀ has low rank, so the system to solve has only twice the point's columns. Dropping the
  // part of G that W ignores keeps that system well conditioned near a minimum.
  const along = inner(point, gradient);
  const tangent = add(gradient, multiply(point, add(along, transpose(along))), -0.5);
  const first = sideBySide(tangent, point);
  const second = sideBySide(point, scale(tangent, -1));
  const [core, projected] = [inner(second, first), inner(second, point)];
  return (step) => {
    const solved = solve(add(identity(core.rows), core, step / 2), projected);
    return add(point, multiply(first, solved), -step);
  };
}

export interface Descent {
  readonly steps: number;
  /** The first step size to try. */
  readonly firstStep: number;
  /** It ends once the gradient has shrunk by this factor. */
  readonly reduction: number;
}

/** Cayley steps with alternating Barzilai–Borwein sizes, under a non-monotone line search. */
export function minimiseOnStiefel(start: Matrix, objective: Objective, descent: Descent): Matrix {
  const visit = (point: Matrix): ReturnType<Objective> & { point: Matrix } => ({
    point,
    ...objective(point),
  });
  let here = visit(start);
  const search = new NonMonotoneSearch(here.cost);
  let previous: { point: Matrix; direction: Matrix } | undefined;
  for (let step = 0, enough = 0; step < descent.steps; step++) {
    const { point } = here;
    const gradient = here.gradient();
    const direction = riemannianGradient(point, gradient);
    // ½‖W‖², without forming W.
    const along = inner(point, direction).data;
    const slope = dot(direction.data, direction.data) - dot(along, along) / 2;
    if (!(slope > enough)) break;
    if (step === 0) enough = slope * descent.reduction ** 2;

    const size =
      previous &&
      barzilaiBorwein(
        subtract(point, previous.point),
        subtract(direction, previous.direction),
        step,
      );
    const curve = cayleyCurve(point, gradient);
    const next = search.next(size ?? descent.firstStep, slope, (tried) => visit(curve(tried)));
    if (!next) break;
    [previous, here] = [{ point, direction }, next];
  }
  return here.point;
}
