// A fit, and how large its residuals are in each row and column.
import type { Svd } from "../../linalg/dense";
import { Random } from "../../linalg/random";
import { zeros } from "../../linalg/slabs";
import { clamp, median } from "../../linalg/statistics";
import { largestSize, meanLog, tabulate } from "../../linalg/vector";
import { isHeld } from "../../model/factor/sweeps";
import {
  hasIdleRows,
  idleRows,
  LARGEST_SCALE,
  lineScales,
  ruleFor,
  type ScaleRule,
  spareEntries,
} from "../../solver/scale";
import { roundingOf } from "../../solver/units";
import type { DataOptions } from "../options";
import {
  AXES,
  type AxisName,
  budgetAlong,
  factorAlong,
  type Features,
  type PerAxis,
  type Problem,
  residualAlong,
} from "../problem";

/** Below this, residuals are the rounding of the arithmetic. */
const FINEST_FLOOR = 1e-14;
/** A lower quantile needs this many spare entries below it in a line, or chance would satisfy it. */
const FEWEST_BELOW = 7;
const LOWEST_QUANTILE = 0.1;
/** So many entries of a line give its scale to 5%, which must do where a pass is dear. */
const MEASURED_ENTRIES = 512;

/** What stays fixed while a fit is sought. */
export interface Task {
  readonly problem: Problem;
  readonly rule: ScaleRule;
  /** Residuals smaller than this count as zero. */
  readonly floor: number;
  readonly random: Random;
  /** The user's settings, where given. The noise is in the units of the input. */
  readonly rank?: number;
  readonly noise?: number;
  /** The relative error of the input's own numbers: they may have been printed with few digits. */
  readonly rounding: number;
  /** Whether all columns share one noise level. */
  readonly uniformColumns: boolean;
  readonly options: DataOptions & Features;
}

export function createTask(problem: Problem, options: DataOptions & Features, floor: number): Task {
  return {
    problem,
    rule: ruleFor(options.outlierFraction),
    floor: Math.max(floor, FINEST_FLOOR),
    random: new Random(options.seed ?? 0),
    rank: options.rank,
    noise: options.noise,
    rounding: roundingOf(problem.data),
    options,
    uniformColumns: options.scale === false,
  };
}

/** The noise that the user gave, in a typical row and column of the problem; or 0. */
export const givenNoise = ({ noise, problem }: Task): number =>
  noise ? noise * median(problem.rows.gains) * median(problem.columns.gains) : 0;

export interface State {
  readonly task: Task;
  readonly fit: Svd;
  /** The robust size of each line's residuals; never below the floor. */
  readonly scales: PerAxis<Float64Array>;
  /** The median of those. */
  readonly typical: PerAxis<number>;
}

export const rankOf = ({ fit }: State): number => fit.values.length;

function measureAlong(
  axis: AxisName,
  { problem, rule, floor }: Task,
  fit: Svd,
): [scales: Float64Array, typical: number] {
  const budget = budgetAlong(axis, problem, fit.values.length);
  const most = isHeld(problem.data) ? undefined : MEASURED_ENTRIES;
  const scales = lineScales(residualAlong(axis, problem, fit), budget, rule, most);
  const factor = factorAlong(axis, fit);
  const idle = hasIdleRows(factor) && idleRows(factor);
  const active = idle ? scales.filter((_, i) => !idle(i)) : scales;
  const typical = clamp(median(active) || 0, floor, LARGEST_SCALE);
  for (let i = 0; i < scales.length; i++) {
    scales[i] = Number.isNaN(scales[i]) ? typical : clamp(scales[i], floor, LARGEST_SCALE);
  }
  return [scales, typical];
}

export function measure(task: Task, fit: Svd): State {
  const [rows, columns] = AXES.map((axis) => measureAlong(axis, task, fit));
  return {
    task,
    fit,
    scales: { rows: rows[0], columns: columns[0] },
    typical: { rows: rows[1], columns: columns[1] },
  };
}

/** The task with half the quantile, if its lines are long enough for that. */
export function lowerQuantile(state: State): Task | undefined {
  const { task } = state;
  const quantile = task.rule.quantile / 2;
  const hasRoom = AXES.every((axis) => {
    const budget = budgetAlong(axis, task.problem, rankOf(state));
    return (
      quantile * median(tabulate(budget.spent.length, (i) => spareEntries(budget, i))) >=
      FEWEST_BELOW
    );
  });
  return quantile >= LOWEST_QUANTILE && hasRoom
    ? { ...task, rule: { ...task.rule, quantile } }
    : undefined;
}

/** The size of a typical residual. Longer lines measure it better, unless most of them are exact. */
export function typicalScale({ task, typical }: State): number {
  const { rows, columns } = task.problem.data;
  const [better, worse] =
    rows >= columns ? [typical.columns, typical.rows] : [typical.rows, typical.columns];
  return better > task.floor ? better : Math.max(better, worse);
}

export const isMostlyExact = (state: State): boolean => typicalScale(state) <= state.task.floor;

export const isExact = ({ task, scales }: State): boolean =>
  AXES.every((axis) => largestSize(scales[axis]) <= task.floor);

/** The share by which the scale fell along an axis, over the lines that were not exact already. */
export function improvementAlong(axis: AxisName, before: State, after: State): number {
  const [from, to] = [before.scales[axis], after.scales[axis]];
  const ratios = zeros(from.length);
  let count = 0;
  for (let i = 0; i < from.length; i++) {
    if (from[i] > before.task.floor) ratios[count++] = to[i] / from[i];
  }
  return count > 0 ? 1 - Math.exp(meanLog(ratios.subarray(0, count))) : 0;
}

export const improvement = (before: State, after: State): number =>
  Math.max(...AXES.map((axis) => improvementAlong(axis, before, after)));

/** The logarithm of rows[i] · columns[j], averaged over all entries. */
export const meanLogSize = (sizes: PerAxis<Float64Array>): number =>
  AXES.reduce((total, axis) => total + meanLog(sizes[axis]), 0);
