// One iteration: a robust regression step for the rows, then one for the columns.
import { add, scaleRows, squaredRowNorms } from "../../linalg/arrange";
import { multiply, outer, qr, type Svd } from "../../linalg/dense";
import { svdOnBasis, whitener } from "../../linalg/low-rank";
import type { Matrix } from "../../linalg/matrix";
import { LARGEST_SOLVED_RANK, type Residual } from "../../linalg/residual";
import { zeros } from "../../linalg/slabs";
import { products, reciprocals, sum } from "../../linalg/vector";
import {
  type Axis,
  type AxisName,
  dimension,
  otherAxis,
  type Problem,
  residualAlong,
} from "../problem";
import { levelsAlong, type Weighting } from "./weighting";
import { withinFeatures } from "./within-features";

export interface Stepped {
  readonly fit: Svd;
  /** How far the factors moved, in standard errors. */
  readonly movement: number;
  /** The share of the entries' weight that counted. */
  readonly kept: number;
}

/** Up to this many multiply-adds, exact steps cost less than the iterations that they save. */
const CHEAP = 2e7;

/**
 * Long, complete lines all have nearly the same normal equations, so a scaled gradient step is
 * nearly exact. Short or gappy lines do not, and each solves its own.
 */
function needsOwnSystems(
  { observed, basis }: Axis,
  { lineCount, length, rank }: Residual,
): boolean {
  if (basis || rank > LARGEST_SOLVED_RANK) return false;
  const isShort = length < Math.max(64, rank <= 24 ? 16 * rank : 0);
  const isGappy = (count: number): boolean => count > 0 && count < 0.8 * length;
  return isShort || lineCount * length * rank ** 2 < CHEAP || observed.some(isGappy);
}

function stepLines(
  axis: AxisName,
  problem: Problem,
  residual: Residual,
  weighting: Weighting,
  careful: boolean,
): { factor: Matrix; movement: number; kept: number } {
  const { observed, basis } = problem[axis];
  const { length, rank } = residual;
  const weights = weighting.weights[otherAxis(axis)];
  const levels = levelsAlong(axis, weighting);
  const whiten = whitener(residual.positions.factor, weights);
  const design = multiply(residual.positions.factor, whiten);
  const solve =
    (careful && !basis && rank <= LARGEST_SOLVED_RANK) || needsOwnSystems(problem[axis], residual);
  const { influence } = weighting;
  const { moments, weight } = residual.regress({
    levels,
    influence,
    design,
    weights,
    solve,
  });

  // The share of a line that counted stands in for its curvature. At half, a step still descends.
  const fullWeight = sum(weights);
  const shares = zeros(weight.length);
  for (let i = 0; i < shares.length; i++) {
    shares[i] = Math.max(weight[i] / fullWeight, (0.5 * observed[i]) / length, 1e-12);
  }
  let step = moments;
  const own = weighting.weights[axis];
  if (basis) step = withinFeatures(basis, products(shares, own), scaleRows(moments, own));
  else if (!solve) step = scaleRows(moments, reciprocals(shares), moments);

  const moves = squaredRowNorms(step);
  // The cap keeps a few lines that flip between two fits from hiding that the rest are still.
  let squares = 0;
  for (let i = 0; i < moves.length; i++) {
    squares += Math.min((shares[i] * moves[i]) / (levels.lines[i] * levels.lines[i]), 9 * rank);
  }
  const change = outer(step, whiten);
  return {
    factor: add(residual.lines.factor, change, 1, change),
    kept: (sum(weight) / fullWeight) * (length / sum(observed)),
    movement: Math.sqrt(squares / (dimension(problem[axis]) * rank)),
  };
}

/** With `careful`, every line solves its own normal equations. */
export function alternate(
  problem: Problem,
  fit: Svd,
  weighting: Weighting,
  careful = false,
): Stepped {
  if (fit.values.length === 0) return { fit, movement: 0, kept: 1 };
  const byRows = residualAlong("rows", problem, fit);
  const rows = stepLines("rows", problem, byRows, weighting, careful);

  const { q, r } = qr(rows.factor);
  const byColumns = byRows
    .withLines({ factor: q })
    .turned()
    .withLines({ factor: outer(fit.right, r) });
  const columns = stepLines("columns", problem, byColumns, weighting, careful);
  return {
    fit: svdOnBasis(q, columns.factor),
    movement: Math.max(rows.movement, columns.movement),
    kept: rows.kept,
  };
}
