// Estimates the noise of a converged fit: a level for each row times a level for each column.
import type { Svd } from "../../linalg/dense";
import { leverages } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { clamp, gaussianSize, median } from "../../linalg/statistics";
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
import { KEPT_VARIANCE, OUTLIER_STRENGTH, REJECTING } from "../../solver/influence";
import { type LineBudget, lineScales, scaleError } from "../../solver/scale";
import {
  type AxisName,
  budgetAlong,
  factorAlong,
  otherAxis,
  type PerAxis,
  perAxis,
  residualAlong,
} from "../problem";
import type { Task } from "./state";
import { levelsAlong, type Weighting, weightsOfLevels } from "./weighting";

/** A line this many deviations from the trend keeps its own scale. Erring low raises false alarms. */
const DISTINCT = { above: 3.5, below: -7 };

/** In an exact fit, outliers begin this far above the floor, which leaves room for its own error. */
const EXACT_MARGIN = 100;

export interface NoisyFit {
  readonly fit: Svd;
  readonly noise: Weighting;
}

/** What stands in for the noise of exact data. */
export function exactNoise({ problem, floor }: Task): Weighting {
  const threshold = clamp(2e-6, 10 * floor, EXACT_MARGIN * floor);
  const ones = perAxis((axis) => filled(problem.data[axis], 1));
  return { scale: threshold / OUTLIER_STRENGTH, levels: ones, weights: ones, influence: REJECTING };
}

const logs = (values: Float64Array): Float64Array =>
  tabulate(values.length, (i) => Math.log(values[i]));

/** The values less their median, and a robust standard deviation of that. */
export function centred(values: Float64Array): {
  offsets: Float64Array;
  centre: number;
  spread: number;
} {
  const centre = median(values);
  const offsets = tabulate(values.length, (i) => values[i] - centre);
  return {
    offsets,
    centre,
    spread: median(offsets.map(Math.abs)) / gaussianSize(0.5),
  };
}

/** From 0, for noise in proportion to a line's size, to 1, for the same noise in every line. */
function slopeOnGains(logScales: Float64Array, logGains: Float64Array): number {
  const { offsets: x, spread } = centred(logGains);
  const { offsets: y } = centred(logScales);
  const slopes = tabulate(x.length, (i) => (Math.abs(x[i]) > spread ? y[i] / x[i] : NaN));
  const slope = median(slopes);
  return Number.isNaN(slope) ? 1 : clamp(slope, 0, 1);
}

/**
 * A short line measures its own scale poorly. So each scale is drawn towards the trend of all lines,
 * by as much as sampling error explains their spread (empirical Bayes).
 */
function pooledScales(scales: Float64Array, gains: Float64Array, budget: LineBudget): Float64Array {
  const [logScales, logGains] = [logs(scales), logs(gains)];
  const slope = slopeOnGains(logScales, logGains);
  const { offsets, centre, spread } = centred(
    tabulate(scales.length, (i) => logScales[i] - slope * logGains[i]),
  );
  const errors = tabulate(scales.length, (i) => scaleError(budget, i));
  // The spread is itself an estimate, so it has to exceed sampling error by a clear margin.
  const chanceVariance = median(errors) ** 2 * (1 + 5 / Math.sqrt(scales.length));
  const trueVariance = Math.max(spread ** 2 - chanceVariance, 0);
  return tabulate(scales.length, (i) => {
    const variance = trueVariance + errors[i] ** 2;
    const deviations = offsets[i] / Math.sqrt(variance);
    const isDistinct = deviations > DISTINCT.above || deviations < DISTINCT.below;
    const trust = isDistinct ? 1 : trueVariance / variance;
    // Doubt about a scale makes its line's residuals look heavy-tailed, so allow for it.
    const allowance = (1 + trust) * errors[i] ** 2;
    return Math.exp(slope * logGains[i] + centre + trust * (offsets[i] || 0) + allowance);
  });
}

/** A line pulls the fit towards itself, and so shrinks its own residuals, by its leverage. */
function leverageCorrections(factor: Matrix, weights = filled(factor.rows, 1)): Float64Array {
  const spare = (leverage: number): number => Math.max(1 - leverage, 0.1);
  const average = spare(factor.columns / factor.rows);
  return leverages(factor, weights).map((leverage) => Math.sqrt(average / spare(leverage)));
}

/** The scale of each line along an axis, once the other axis is divided by its levels. */
function scalesAlong(
  axis: AxisName,
  task: Task,
  fit: Svd,
  crossLevels: Float64Array,
  previous?: Weighting,
): Float64Array {
  const { problem, rule, floor } = task;
  const { gains } = problem[axis];
  const budget = budgetAlong(axis, problem, fit.values.length);
  const residual = residualAlong(axis, problem, fit).scalePositions(reciprocals(crossLevels));
  // In coarse data the medians of lines say nothing; `calibrated` finds the common level.
  if (task.leastScale) return filled(gains.length, 3 * task.leastScale);
  const scales = products(
    lineScales(residual, budget, rule),
    leverageCorrections(factorAlong(axis, fit), previous?.weights[axis]),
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

/** `previous` levels, when there are some, sharpen the estimate. */
export function estimateNoise(task: Task, fit: Svd, previous?: Weighting): Weighting {
  const { problem, floor, noise } = task;
  if (noise !== undefined && noise > 0) {
    const typical = perAxis((axis) => median(problem[axis].gains));
    const levels = perAxis((axis) => times(problem[axis].gains, 1 / typical[axis]));
    return fromLevels(noise * typical.rows * typical.columns, levels, fit);
  }

  // The longer lines go first, since they are measured better.
  const long: AxisName = problem.data.rows >= problem.data.columns ? "columns" : "rows";
  const short = otherAxis(long);
  const longScales = scalesAlong(
    long,
    task,
    fit,
    previous?.levels[short] ?? filled(problem.data[short], 1),
    previous,
  );
  const scale = typicalOf(longScales, floor);
  const longLevels = times(longScales, 1 / scale);
  const shortScales = scalesAlong(short, task, fit, longLevels, previous);
  const shortLevels = times(shortScales, 1 / typicalOf(shortScales, floor));
  const weighting = fromLevels(
    scale,
    perAxis((axis) => (axis === long ? longLevels : shortLevels)),
    fit,
  );
  return scale > floor ? calibrated(task, fit, weighting) : weighting;
}
