// The reweighted minimum covariance determinant estimate, by FAST-MCD. For data with few columns.
import { identity, pickRows } from "../../linalg/arrange";
import { asColumn, madSpreads, trimmedVariance } from "../../linalg/columns";
import { multiply } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { chiSquareQuantile } from "../../linalg/statistics";
import { indicesWhere, largestSize, sum, tabulate, times } from "../../linalg/vector";
import { scoresOn, squaredScoreDistances, type Subspace } from "../../model/subspace";
import type { Components, Problem } from "../estimate";
import { principalAxes } from "./axes";
import { bestOf, type Candidate, concentrate } from "./concentration";
import { floored } from "./cutoffs";

const STARTS = 100;
const SAMPLED_ROWS = 600;
const KEPT = 0.975;

type Fit = Candidate & Components;
type Setting = Pick<Problem, "floor" | "random">;

function withDistances(data: Matrix, fit: Components, floor: number): Fit {
  // Beside a wild row the other variances are lost to rounding, and must not pass for an exact fit.
  const variances = floored(
    fit.variances,
    Math.max(floor, 1e-7 * Math.sqrt(largestSize(fit.variances))),
  );
  return {
    ...fit,
    logDeterminant: sum(variances.map(Math.log)),
    distances: squaredScoreDistances(scoresOn(data, fit), variances),
  };
}

const fitter =
  (data: Matrix, floor: number) =>
  (subset: Uint32Array): Fit =>
    withDistances(data, principalAxes(data, subset, Infinity).leading(data.columns), floor);

/** Random subsets just large enough to span the space are seldom clean in many dimensions. */
function* starts(data: Matrix, { floor, random }: Setting): Generator<Fit> {
  const { centers, sizes } = madSpreads(data);
  const loadings = identity(data.columns);
  yield withDistances(
    data,
    { center: centers, loadings, variances: sizes.map((s) => s * s) },
    floor,
  );
  for (let start = 0; start < STARTS; start++) {
    yield fitter(data, floor)(random.sample(data.rows, data.columns + 1));
  }
}

/** @param size How many rows the raw estimate rests on; more than there are columns. */
export function mcd(data: Matrix, size: number, setting: Setting): Components {
  const { rows, columns } = data;
  const { floor, random } = setting;
  const refit = fitter(data, floor);
  const sample = pickRows(data, random.sample(rows, Math.max(SAMPLED_ROWS, 5 * columns)));
  const sampleSize = Math.ceil((size * sample.rows) / rows);
  const best = bestOf(starts(sample, setting), fitter(sample, floor), sampleSize);
  const raw = concentrate<Fit, Fit>(withDistances(data, best, floor), refit, size);

  // A tight subset of a small sample is tighter than theory says, by about this much.
  const smallSample = 1 + (2 * columns + 2) / rows;
  const cut =
    (smallSample * chiSquareQuantile(KEPT, columns)) / trimmedVariance(size / rows, columns);
  const kept = indicesWhere(rows, (i) => raw.distances[i] <= cut);
  const { center, loadings, variances } = kept.length > columns ? refit(kept) : raw;
  return { center, loadings, variances: times(variances, 1 / trimmedVariance(KEPT, columns)) };
}

/** Turns a subspace to the components that the MCD of some scores on it has. */
export function orderWithin(
  subspace: Subspace,
  scores: Matrix,
  size: number,
  setting: Setting,
): Components {
  const { center, loadings, variances } = mcd(scores, size, setting);
  const shift = multiply(subspace.loadings, asColumn(center)).data;
  return {
    center: tabulate(shift.length, (j) => subspace.center[j] + shift[j]),
    loadings: multiply(subspace.loadings, loadings),
    variances,
  };
}
