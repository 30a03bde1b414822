// Takes a search that did not end exactly to the factor model.
import { scaleColumns, scaleRows } from "../../linalg/arrange";
import type { Svd } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { doublesOf } from "../../linalg/source";
import { median } from "../../linalg/statistics";
import { filled, products, reciprocals, sum, times } from "../../linalg/vector";
import { startOnAllRows } from "../../model/factor/all-rows";
import { ampleRank, type Course, learn, type Rounds } from "../../model/factor/learn";
import { deviationsOf } from "../../model/factor/model";
import type { Given } from "../../model/factor/noise";
import type { Profile } from "../../model/factor/profile";
import { type Learnt, round, type Start } from "../../model/factor/round";
import { startFrom, withFactors } from "../../model/factor/start";
import { agreeingCells, withStraysRefitted } from "../../model/factor/strays";
import { stuckValue } from "../../model/factor/stuck";
import { isHeld, sweepsOf } from "../../model/factor/sweeps";
import { decisiveRows } from "../../model/factor/widen";
import { mapYields, type Step, type Steps } from "../../solver/driver";
import { REJECTING } from "../../solver/influence";
import type { Estimate } from "../estimate";
import {
  factorAlong,
  hasFeatures,
  largestRank,
  parameterCount,
  perAxis,
  type Problem,
} from "../problem";
import { precisionOf } from "./estimate";
import { noisyEstimate } from "./noisy-estimate";
import type { Found } from "./search";
import { rankOf, type State, type Task } from "./state";
import { alternate } from "./step";
import { verdictOn } from "./verdict";
import { weightsOfLevels } from "./weighting";

/** In standard errors. Stopping here adds well under 1% to the error. */
const SMALL_MOVEMENT = 0.1;
/** Where the spectrum has no gap, the factors drift for long without fitting any better. */
const MOST_STEPS = 24;

/** The search's factors in the data's units, with scores of size 1. */
function inUnits({ rows, columns }: Problem, fit: Svd): [left: Matrix, right: Matrix] {
  const unit = Math.sqrt(rows.gains.length) * median(rows.gains);
  return [
    scaleRows(fit.left, times(reciprocals(rows.gains), unit)),
    scaleRows(scaleColumns(fit.right, fit.values), reciprocals(times(columns.gains, unit))),
  ];
}

export function startOf({ state, ending }: Found, profile: Profile, given: Given): Start {
  const { problem } = state.task;
  const { data, rows, columns } = problem;
  const columnNoise = products(
    state.scales.columns,
    reciprocals(times(columns.gains, median(rows.gains))),
  );
  let start = startFrom(profile, inUnits(problem, state.fit), columnNoise, given);
  // Where the spectrum fades, a row is far from the search's fit for want of components.
  if (ending === "edge" && !hasFeatures(problem)) {
    const counts = { cells: rows.observed, trust: agreeingCells(start, data) };
    const { scores, scales } = withStraysRefitted(start.model, data, start, counts);
    start = { ...start, scores, scales };
  }
  return { ...start, model: { ...start.model, stuck: stuckValue(start, data) } };
}

/** Features tie the lines together, so the search's own steps move the factors, under the model's noise. */
function* learnWithinFeatures(state: State, start: Start, given: Given): Rounds {
  const { problem } = state.task;
  const sweepAll = sweepsOf(problem.data);
  // The residuals are smaller than the noise by the share of the entries that the fit has spent.
  const spare = Math.max(
    1 - parameterCount(problem, rankOf(state)) / sum(problem.rows.observed),
    0.25,
  );
  let [{ fit }, current, movement] = [state, start, Infinity];
  for (let step = 0; ; step++) {
    const learnt = round(sweepAll, current, given, "noise");
    const model = {
      ...learnt.model,
      noise: times(learnt.model.noise, given.noise ? 1 : 1 / spare),
    };
    if ((step > 2 && movement < SMALL_MOVEMENT) || step === MOST_STEPS) return { ...learnt, model };
    yield { ...learnt, model };

    const own = { rows: learnt.scales.map(Math.sqrt), columns: deviationsOf(model) };
    const deviations = perAxis((axis) => products(own[axis], problem[axis].gains));
    const levels = perAxis((axis) => times(deviations[axis], 1 / median(deviations[axis])));
    const factors = perAxis((axis) => factorAlong(axis, fit));
    ({ fit, movement } = alternate(problem, fit, {
      scale: median(deviations.rows) * median(deviations.columns),
      levels,
      weights: perAxis((axis) => weightsOfLevels(levels[axis], factors[axis])),
      influence: REJECTING,
    }));
    current = { ...withFactors(learnt.model, ...inUnits(problem, fit)), scales: learnt.scales };
  }
}

/** A row that was lost while a component was still lacking gets another look once all are known. */
function* learnFreely(start: Start, course: Course): Rounds {
  const fit = yield* learn(start, course);
  // Only rows that are mostly outliers: those that are merely loud have had their turn.
  const quiet = { scores: fit.scores, scales: filled(fit.scales.length, 1) };
  const { rescued, scores } = withStraysRefitted(fit.model, course.data, quiet, fit.rowTotals);
  if (rescued.length === 0) return fit;
  const scales = fit.scales.slice();
  for (const row of rescued) scales[row] = 1;
  return yield* learn(
    { ...fit, scores, scales },
    { ...course, mostRank: 0, pilotCells: undefined },
  );
}

function mostRankFor({ problem, rank }: Task, searched: number, affordable: number): number {
  const beyondSearch = Math.floor(1.25 * searched) + 1;
  return (
    rank ??
    Math.min(
      Math.max(ampleRank(problem.data), beyondSearch),
      largestRank(problem) - 1,
      affordable - 1,
    )
  );
}

/**
 * `found` is of the whole task, or of a pilot of its rows. `affordable` is the highest rank that there is
 * memory for, the centres' included.
 */
export function* fitNoisy(
  whole: Task,
  found: Found,
  profile: Profile,
  affordable: number,
): Steps<Estimate> {
  const { state } = found;
  const { problem, random, options } = state.task;
  const isPilot = problem.data !== whole.problem.data;
  const task = isPilot ? whole : state.task;
  const given = {
    noise: task.noise,
    isUniform: task.uniformColumns,
    errorShare: options.outlierFraction,
    floor: precisionOf(task),
  };
  const pilotCells = median(problem.columns.observed);
  const courseOf = (own: Task): Course => {
    const { data } = own.problem;
    // Where the search has left only noise, all the rows will show what else there is.
    const waits =
      own !== task && found.ending === "edge" && pilotCells < decisiveRows(data.columns);
    const mostRank = waits ? 0 : mostRankFor(own, rankOf(state), affordable);
    return { data: isHeld(data) ? doublesOf(data, 0, data.rows) : data, given, mostRank, random };
  };
  const inSteps = (
    rounds: Rounds,
    toWhole = (each: Learnt) => each,
  ): Generator<Step<Estimate>, Learnt, void> =>
    mapYields(rounds, (each) => ({
      rank: each.scores.columns,
      residual: Math.sqrt(median(each.model.noise)),
      settleFor: () =>
        noisyEstimate(task, toWhole(each), { stopReason: "max-iterations", warnings: [] }),
    }));
  const onAllRows = ({ model }: Learnt): Start => {
    const { data, rows, columns } = whole.problem;
    const observed = { lines: rows.observed, positions: columns.observed };
    return startOnAllRows(model, data, observed, problem.data.rows / data.rows);
  };

  const start = startOf(found, profile, given);
  let learnt = yield* inSteps(
    hasFeatures(problem)
      ? learnWithinFeatures(state, start, given)
      : learnFreely(start, courseOf(state.task)),
    isPilot
      ? (each) => round(sweepsOf(whole.problem.data), onAllRows(each), given, "rows")
      : undefined,
  );
  if (isPilot) {
    const course = { ...courseOf(whole), pilotCells };
    learnt = yield* inSteps(learnFreely(onAllRows(learnt), course));
  }
  return noisyEstimate(task, learnt, verdictOn(found, learnt));
}
