// L = X P Qᵀ Yᵀ, and its cost: ½‖M − L − S‖² + balance · ‖PᵀP − QᵀQ‖².
import { add, identity, scale, subtract, transpose } from "../../linalg/arrange";
import { inner, multiply, solve, type Svd } from "../../linalg/dense";
import { svdOfProduct } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { type Regression, Residual } from "../../linalg/residual";
import { largestSize, norm, sum } from "../../linalg/vector";
import { AXES, type AxisName, otherAxis, type PerAxis, perAxis, type Problem } from "../problem";
import { along, fromCore, type Thresholding, toCore } from "./core";

/** Reading and weighing an entry costs as much as this many columns of a design. */
const PASS_OVERHEAD = 10;

/** P and Q. */
export type Factors = PerAxis<Matrix>;

export function residualOf(problem: Problem, factors: Factors): Residual {
  const [rows, columns] = AXES.map((axis) => ({
    gains: problem[axis].gains,
    factor: fromCore(problem[axis], factors[axis]),
  }));
  return new Residual(problem.data, rows, columns);
}

export const fitOf = (problem: Problem, { rows, columns }: Factors): Svd =>
  svdOfProduct(fromCore(problem.rows, rows), fromCore(problem.columns, columns));

const gram = (a: Matrix): Matrix => inner(a, a);
const imbalance = ({ rows, columns }: Factors): Matrix => subtract(gram(rows), gram(columns));

const costFrom = ({ energy }: Regression, skew: Matrix, balance: number): number =>
  sum(energy) / 2 + balance * norm(skew.data) ** 2;

/** The cost with the cuts held fixed. A residual beyond its cut costs what one at the cut does. */
export function costOf(
  problem: Problem,
  factors: Factors,
  thresholding: Thresholding,
  balance: number,
): number {
  const design = new Matrix(problem.data.rows, 0);
  const byColumns = residualOf(problem, factors).turned();
  const sums = byColumns.regress({ ...along("columns", thresholding), design });
  return costFrom(sums, imbalance(factors), balance);
}

/** With R what S leaves of the residual: Xᵀ R Y Q and Yᵀ Rᵀ X P, and the sums of one of the passes. */
function pullsOf(
  problem: Problem,
  factors: Factors,
  byRows: Residual,
  thresholding: Thresholding,
): { pulls: Factors; sums: Regression } {
  const residuals = { rows: byRows, columns: byRows.turned() };
  const pass = (axis: AxisName, design: Matrix): Regression =>
    residuals[axis].regress({ ...along(axis, thresholding), design });

  // With few features, one pass gives Xᵀ R Y, and costs less than a pass for each factor.
  for (const axis of AXES) {
    const { basis } = problem[axis];
    if (!basis || basis.columns > 3 * byRows.rank + PASS_OVERHEAD) continue;
    const other = otherAxis(axis);
    const sums = pass(other, basis);
    const core = toCore(problem[other], sums.moments);
    const pulls = perAxis((name) =>
      name === axis ? inner(core, factors[other]) : multiply(core, factors[axis]),
    );
    return { pulls, sums };
  }
  const sums = perAxis((axis) => pass(axis, residuals[axis].positions.factor));
  return {
    pulls: perAxis((axis) => toCore(problem[axis], sums[axis].moments)),
    sums: sums.columns,
  };
}

export function costAndGradient(
  problem: Problem,
  factors: Factors,
  byRows: Residual,
  thresholding: Thresholding,
  balance: number,
): { cost: number; gradient: Factors } {
  const skew = imbalance(factors);
  const { pulls, sums } = pullsOf(problem, factors, byRows, thresholding);
  const gradient = perAxis((axis) =>
    subtract(
      scale(multiply(factors[axis], skew), (axis === "rows" ? 4 : -4) * balance),
      pulls[axis],
    ),
  );
  return { cost: costFrom(sums, skew, balance), gradient };
}

/** Dividing by the other factor's Gram matrix frees the step of the data's scale and condition. */
export function preconditioned(factors: Factors, gradient: Factors): Factors {
  return perAxis((axis) => {
    const curvature = gram(factors[otherAxis(axis)]);
    // Damping holds back the weak directions while the gradient is large, and fades with it.
    const damping =
      norm(gradient[axis].data) / (norm(factors[otherAxis(axis)].data) || 1) +
      1e-12 * largestSize(curvature.data) +
      1e-100;
    return transpose(
      solve(add(curvature, identity(curvature.rows), damping), transpose(gradient[axis])),
    );
  });
}
