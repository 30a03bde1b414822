// The data as the methods see it: in comparable units, with orthonormal features.
import { mismatch } from "../errors";
import { scaleColumns, scaleRows } from "../linalg/arrange";
import { inner, multiply, type Svd } from "../linalg/dense";
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import { remembered } from "../linalg/remember";
import { Residual } from "../linalg/residual";
import { type Data, entryCount, restrict } from "../linalg/source";
import { median } from "../linalg/statistics";
import { filled, pick, sum } from "../linalg/vector";
import { type LineBudget, lineBudget } from "../solver/scale";
import { balancedGains, overallGain } from "../solver/units";
import { orthonormalise } from "./feature-basis";

/** The rows, or the columns. */
export interface Axis {
  readonly gains: Float64Array;
  /** For each line, the entries present. */
  readonly observed: Float64Array;
  /** An orthonormal basis of the features, after the gains. Without one, every line is free. */
  readonly basis?: Matrix;
  /** Takes coordinates in that basis to coefficients of the features as given. */
  readonly toFeatures?: Matrix;
}

export interface Problem {
  readonly data: Data;
  readonly rows: Axis;
  readonly columns: Axis;
}

export interface Features {
  readonly rowFeatures?: Matrix;
  readonly columnFeatures?: Matrix;
}

export const AXES = ["rows", "columns"] as const;
export type AxisName = (typeof AXES)[number];
export type PerAxis<T> = Readonly<Record<AxisName, T>>;

export const otherAxis = (axis: AxisName): AxisName => (axis === "rows" ? "columns" : "rows");
export const lineKind = (axis: AxisName): "row" | "column" => (axis === "rows" ? "row" : "column");

export const perAxis = <T>(make: (axis: AxisName) => T): PerAxis<T> => ({
  rows: make("rows"),
  columns: make("columns"),
});

/** The coefficients that make a factor, in the input's units, out of an axis's features. */
export function featureCoefficients(
  { basis, toFeatures, gains }: Axis,
  factor: Matrix,
): Matrix | undefined {
  return basis && toFeatures && multiply(toFeatures, inner(basis, scaleRows(factor, gains)));
}

/** Features can fit a line from a handful of entries, but a handful cannot tell its size. */
function gainsOf(
  data: Residual,
  observed: Float64Array,
  features?: Matrix,
  sizeQuantile?: number,
): Float64Array {
  const gains = balancedGains(data, observed, sizeQuantile);
  if (!features) return gains;
  const typical = median(gains);
  return gains.map((gain, i) => (observed[i] < Math.min(16, data.length / 2) ? typical : gain));
}

/**
 * With `balance`, each row and column gets its own gain, from its entry at `sizeQuantile`; otherwise
 * all share one.
 */
export function createProblem(
  data: Data,
  features: Features,
  balance: PerAxis<boolean>,
  sizeQuantile?: number,
): Problem {
  const observed = countObserved(data, "data");
  if (sum(observed.lines) === 0) {
    throw mismatch("RPCA_INVALID_INPUT", "data", "at least one entry", "only missing ones");
  }
  let units = Residual.of(data).withPositions({
    gains: filled(data.columns, overallGain(data)),
  });
  if (balance.columns) {
    units = units.withPositions({
      gains: gainsOf(units.turned(), observed.positions, features.columnFeatures, sizeQuantile),
    });
  }
  if (balance.rows) {
    units = units.withLines({
      gains: gainsOf(units, observed.lines, features.rowFeatures, sizeQuantile),
    });
  }

  const axis = (gains: Float64Array, counts: Float64Array, given?: Matrix): Axis => ({
    gains,
    observed: counts,
    ...(given && orthonormalise(given, gains)),
  });
  return {
    data,
    rows: axis(units.lines.gains, observed.lines, features.rowFeatures),
    columns: axis(units.positions.gains, observed.positions, features.columnFeatures),
  };
}

const totalOf = remembered(sum);

export const observedShare = ({ data, rows }: Problem): number =>
  totalOf(rows.observed) / entryCount(data);

export const hasFeatures = ({ rows, columns }: Problem): boolean =>
  Boolean(rows.basis ?? columns.basis);

export const hasGaps = (problem: Problem): boolean => observedShare(problem) < 1;

/** The problem on some rows and columns. An axis with features must be taken whole. */
export function subproblem(problem: Problem, picked: PerAxis<Uint32Array>): Problem {
  const whole = AXES.every((axis) => picked[axis].length === problem.data[axis]);
  if (whole) return problem;
  const data = restrict(problem.data, picked.rows, picked.columns);
  const counts = hasGaps(problem) ? countObserved(data, "data") : undefined;
  const observed = {
    rows: counts?.lines ?? filled(data.rows, data.columns),
    columns: counts?.positions ?? filled(data.columns, data.rows),
  };
  return {
    data,
    ...perAxis((axis) => ({
      gains: pick(problem[axis].gains, picked[axis]),
      observed: observed[axis],
      basis: problem[axis].basis,
    })),
  };
}

export const factorAlong = (axis: AxisName, fit: Svd): Matrix =>
  axis === "rows" ? fit.left : fit.right;

/** The residual of a fit, with the given axis as its lines. */
export function residualAlong(axis: AxisName, problem: Problem, fit: Svd): Residual {
  const [own, other] = [factorAlong(axis, fit), factorAlong(otherAxis(axis), fit)];
  return new Residual(
    problem.data,
    { gains: problem[axis].gains, factor: scaleColumns(own, fit.values) },
    { gains: problem[otherAxis(axis)].gains, factor: other },
    axis === "rows",
  );
}

/** The dimension of the space that one factor's columns live in. */
export const dimension = ({ basis, gains }: Axis): number => basis?.columns ?? gains.length;

export const largestRank = (problem: Problem): number =>
  Math.min(dimension(problem.rows), dimension(problem.columns));

export const parameterCount = (problem: Problem, rank: number): number =>
  rank * (dimension(problem.rows) + dimension(problem.columns) - rank);

/** A search asks for the same one again and again. */
const lastBudgets = new WeakMap<Axis, LineBudget & { problem: Problem; rank: number }>();

export function budgetAlong(axis: AxisName, problem: Problem, rank: number): LineBudget {
  const last = lastBudgets.get(problem[axis]);
  if (last?.problem === problem && last.rank === rank) return last;
  const { observed, basis } = problem[axis];
  const own = basis ? 0 : rank;
  const budget = lineBudget(observed, own, parameterCount(problem, rank) - own * observed.length);
  lastBudgets.set(problem[axis], { ...budget, problem, rank });
  return budget;
}
