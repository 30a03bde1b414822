// Puts a fit and the level of its residuals back into the units of the input.
import { scaleColumns, scaleRows } from "../../linalg/arrange";
import type { Svd } from "../../linalg/dense";
import { svdOfProduct } from "../../linalg/low-rank";
import { clamp, median } from "../../linalg/statistics";
import { filled, reciprocals, tabulate } from "../../linalg/vector";
import { OUTLIER_STRENGTH, REJECTING } from "../../solver/influence";
import type { Estimate, Verdict } from "../estimate";
import { budgetAlong, perAxis } from "../problem";
import { measure, type State, type Task } from "./state";
import type { Weighting } from "./weighting";

/** In an exact fit, outliers begin this far above the floor, which leaves room for its own error. */
const EXACT_MARGIN = 100;

export interface NoisyFit {
  readonly fit: Svd;
  readonly noise: Weighting;
}

/** The same level at every entry. */
export function evenNoise({ problem }: Task, scale: number): Weighting {
  const ones = perAxis((axis) => filled(problem.data[axis], 1));
  return { scale, levels: ones, weights: ones, influence: REJECTING };
}

const exactScale = ({ floor }: Task): number =>
  clamp(2e-6, 10 * floor, EXACT_MARGIN * floor) / OUTLIER_STRENGTH;

/** What stands in for the noise of exact data. */
export const exactNoise = (task: Task): Weighting => evenNoise(task, exactScale(task));

/** The least noise level there can be, relative to the size of the entries. */
export const precisionOf = (task: Task): number => Math.max(exactScale(task), task.rounding);

/** `badRows` are judged by the noise of a typical row, and not by their own. */
export function toEstimate(
  task: Task,
  { fit, noise }: NoisyFit,
  verdict: Verdict,
  badRows: Iterable<number> = [],
): Estimate {
  const { problem, floor } = task;
  const units = perAxis((axis) => reciprocals(problem[axis].gains));
  const precision = precisionOf(task);
  const scale = Math.max(noise.scale, precision);

  // A rejected entry is predicted from the others, so the error of the fit adds to its noise.
  const { spent } = budgetAlong("rows", problem, fit.values.length);
  const rowNoise = tabulate(
    units.rows.length,
    (i) => Math.max(noise.levels.rows[i], precision / scale) * units.rows[i],
  );
  const typicalRow = median(rowNoise);
  for (const row of badRows) rowNoise[row] = typicalRow;

  const columnLevel = (j: number): number => noise.scale * noise.levels.columns[j];
  const inUnits = (level: number, j: number): number => level * units.columns[j] * typicalRow;
  const measured = tabulate(units.columns.length, (j) =>
    columnLevel(j) > floor ? inUnits(columnLevel(j), j) : NaN,
  );
  return {
    left: scaleRows(scaleColumns(fit.left, fit.values), units.rows),
    right: scaleRows(fit.right, units.columns),
    noiseLevels: {
      rows: tabulate(
        spent.length,
        (i) => rowNoise[i] / typicalRow / Math.sqrt(1 - Math.min(spent[i], 0.75)),
      ),
      columns: tabulate(units.columns.length, (j) =>
        inUnits(Math.max(columnLevel(j), precision), j),
      ),
    },
    noise: noise.scale === exactScale(task) ? 0 : median(measured) || 0,
    columnScales: tabulate(
      units.columns.length,
      (j) => units.columns[j] / Math.sqrt(noise.weights.columns[j]),
    ),
    precision,
    ...verdict,
  };
}

/** An estimate as the search would see it. */
export function stateOf(task: Task, { left, right }: Estimate): State {
  const { rows, columns } = task.problem;
  return measure(task, svdOfProduct(scaleRows(left, rows.gains), scaleRows(right, columns.gains)));
}
