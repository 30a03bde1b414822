// Estimates the noise of a published method's fit: a level for each row times a level for each column.
import type { Svd } from "../../linalg/dense";
import { leverages } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { median } from "../../linalg/statistics";
import {
  filled,
  indicesWhere,
  pick,
  products,
  reciprocals,
  sum,
  tabulate,
  times,
} from "../../linalg/vector";
import { KEPT_VARIANCE, REJECTING } from "../../solver/influence";
import { isBadRow, lineScales, scaleError } from "../../solver/scale";
import {
  type AxisName,
  budgetAlong,
  factorAlong,
  otherAxis,
  type PerAxis,
  perAxis,
  residualAlong,
} from "../problem";
import { centred, pooledScales } from "./pooling";
import { toEstimate } from "../adaptive/estimate";
import { givenNoise, type Task } from "../adaptive/state";
import type { Estimate, Verdict } from "../estimate";
import { warnOfBadRows } from "../../solver/warnings";
import { levelsAlong, type Weighting, weightsOfLevels } from "../adaptive/weighting";

/** A line pulls the fit towards itself, and so shrinks its own residuals, by its leverage. */
function leverageCorrections(factor: Matrix): Float64Array {
  const spare = (leverage: number): number => Math.max(1 - leverage, 0.1);
  const average = spare(factor.columns / factor.rows);
  return leverages(factor, filled(factor.rows, 1)).map((leverage) =>
    Math.sqrt(average / spare(leverage)),
  );
}

/** The scale of each line along an axis, once the other axis is divided by its levels. */
function scalesAlong(
  axis: AxisName,
  task: Task,
  fit: Svd,
  crossLevels: Float64Array,
): Float64Array {
  const { problem, rule, floor } = task;
  const { gains } = problem[axis];
  const budget = budgetAlong(axis, problem, fit.values.length);
  const residual = residualAlong(axis, problem, fit).scalePositions(reciprocals(crossLevels));
  const scales = products(
    lineScales(residual, budget, rule),
    leverageCorrections(factorAlong(axis, fit)),
  );
  if (axis === "columns" && task.uniformColumns) {
    return times(
      gains,
      Math.max(median(products(scales, reciprocals(gains))), floor / median(gains)),
    );
  }

  // Lines that fit exactly, such as constant ones, say nothing about the noise in the rest.
  const informative = tabulate(scales.length, (i) =>
    scales[i] > floor && budget.spent[i] < 0.95 ? scales[i] : NaN,
  );
  const pooled = pooledScales(informative, gains, budget);
  return tabulate(scales.length, (i) => {
    const isTrulyExact = scales[i] <= floor && scaleError(budget, i) < 0.5;
    return isTrulyExact ? floor : Math.max(pooled[i] || 0, floor);
  });
}

/** The typical scale among the lines that hold noise, or the floor if none does. */
function typicalOf(scales: Float64Array, floor: number): number {
  return (
    median(
      pick(
        scales,
        indicesWhere(scales.length, (i) => scales[i] > floor),
      ),
    ) || floor
  );
}

/** Outliers inflate a median. The mean square of the residuals that are kept is nearly free of them. */
function calibrated(task: Task, fit: Svd, start: Weighting): Weighting {
  const { problem } = task;
  const residual = residualAlong("rows", problem, fit);
  const { observed, spent } = budgetAlong("rows", problem, fit.values.length);
  const design = new Matrix(residual.length, 0);
  const standardised = residual.scalePositions(reciprocals(start.levels.columns));
  let weighting = start;
  for (let change = Infinity; Math.abs(change - 1) > 0.05 && weighting.scale > 0.3 * start.scale;) {
    const levels = {
      ...levelsAlong("rows", weighting),
      positions: filled(residual.length, 1),
    };
    const { energy, weight } = standardised.regress({
      levels,
      influence: REJECTING,
      design,
    });
    const kept = sum(
      tabulate(weight.length, (i) => Math.max(weight[i] - observed[i] * spent[i], 0)),
    );
    const squares = sum(tabulate(energy.length, (i) => energy[i] / levels.lines[i] ** 2));
    change = kept > 0 ? Math.sqrt(squares / kept / KEPT_VARIANCE) || 1 : 1;
    weighting = { ...weighting, scale: weighting.scale * change };
    if (change > 1) break;
  }
  return weighting;
}

function fromLevels(scale: number, levels: PerAxis<Float64Array>, fit: Svd): Weighting {
  const weights = perAxis((axis) => weightsOfLevels(levels[axis], factorAlong(axis, fit)));
  return { scale, levels, weights, influence: REJECTING };
}

function estimateNoise(task: Task, fit: Svd): Weighting {
  const { problem, floor } = task;
  if (task.noise) {
    const levels = perAxis((axis) => times(problem[axis].gains, 1 / median(problem[axis].gains)));
    return fromLevels(givenNoise(task), levels, fit);
  }

  // The longer lines go first, since they are measured better.
  const long: AxisName = problem.data.rows >= problem.data.columns ? "columns" : "rows";
  const short = otherAxis(long);
  const longScales = scalesAlong(long, task, fit, filled(problem.data[short], 1));
  const scale = typicalOf(longScales, floor);
  const longLevels = times(longScales, 1 / scale);
  const shortScales = scalesAlong(short, task, fit, longLevels);
  const shortLevels = times(shortScales, 1 / typicalOf(shortScales, floor));
  const weighting = fromLevels(
    scale,
    perAxis((axis) => (axis === long ? longLevels : shortLevels)),
    fit,
  );
  return scale > floor ? calibrated(task, fit, weighting) : weighting;
}

/** Rows that hold little but noise, and far more of it than the spread of the others allows. */
function badRows({ problem }: Task, { scale, levels }: Weighting): Uint32Array {
  const { gains } = problem.rows;
  const { offsets, spread } = centred(
    tabulate(gains.length, (i) => Math.log(levels.rows[i] / gains[i])),
  );
  return indicesWhere(
    gains.length,
    (i) =>
      isBadRow(scale * levels.rows[i], Math.exp(offsets[i])) &&
      offsets[i] > 5 * spread &&
      levels.rows[i] > 3,
  );
}

export function withMeasuredNoise(
  task: Task,
  fit: Svd,
  { stopReason, warnings }: Verdict,
): Estimate {
  const noise = estimateNoise(task, fit);
  const bad = badRows(task, noise);
  return toEstimate(
    task,
    { fit, noise },
    { stopReason, warnings: [...warnings, ...warnOfBadRows(bad)] },
    bad,
  );
}
