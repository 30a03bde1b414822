// Fits a task, by way of a sample when the matrix is large.
import type { Svd } from "../../linalg/dense";
import { zeroSvd } from "../../linalg/low-rank";
import { mapYields, type Step, type Steps } from "../../solver/driver";
import type { Estimate } from "../estimate";
import { conclude } from "./conclude";
import { toEstimate } from "./estimate";
import { estimateNoise, exactNoise } from "./noise";
import { extend, hasEntriesToSpare, hasThinDirection, type Sample, samples } from "./sample";
import { search, supportedRank } from "./search";
import { type Search, settle, settleNear } from "./settle";
import { isMostlyExact, measure, rankOf, type State, type Task, typicalScale } from "./state";
import { thoroughSearch } from "./thorough-search";
import { isVerified } from "./verify";

/** Residuals this large, beside entries of size 1, may hide what only the whole matrix shows. */
const LOUD_IN_SAMPLE = 0.25;

export function* fitTask(task: Task): Steps<Estimate> {
  const { problem } = task;
  for (const sample of samples(task)) {
    const estimate = yield* viaSample(task, sample);
    if (estimate) return estimate;
  }
  const found = yield* asSteps(thoroughSearch(blankState(task), supportedRank(problem)));
  return yield* asSteps(conclude(found));
}

/** Gives nothing when the sample is too small for the data. */
function* viaSample(
  start: Task,
  sample: Sample,
): Generator<Step<Estimate>, Estimate | undefined, void> {
  const { problem } = start;
  const toWhole = (state: State): [Task, Svd] => [
    { ...state.task, problem },
    extend(problem, sample, state),
  ];
  const limit = Math.min(sample.rankLimit, supportedRank(sample.problem));
  const found = yield* asSteps(
    thoroughSearch(blankState({ ...start, problem: sample.problem }), limit),
    toWhole,
  );
  const hasEnded = found.ending === "edge" || (found.ending === "gradual" && sample.seesEveryRank);
  if (!hasEnded || rankOf(found.state) === 0) return undefined;
  if (found.neededAnnealing || hasThinDirection(sample, problem, found.state)) return undefined;

  const task = { ...found.state.task, problem };
  const asExact = (fit: Svd): Estimate =>
    toEstimate(task, { fit, noise: exactNoise(task) }, { stopReason: "exact", warnings: [] });
  const quick = hasEntriesToSpare(sample, found.state) && extend(problem, sample, found.state, 2);
  if (quick && isVerified(task, quick)) return asExact(quick);
  const fit = extend(problem, sample, found.state);
  if (isMostlyExact(found.state) && isVerified(task, fit)) return asExact(fit);

  const isQuiet = typicalScale(found.state) <= LOUD_IN_SAMPLE;
  const isPlain = isQuiet && found.ending === "edge" && !isMostlyExact(found.state);
  const state = yield* asSteps(
    isPlain
      ? settleNear(task, fit, typicalScale(found.state))
      : settle(measure(task, fit), task.rank === undefined),
  );
  if (found.ending === "gradual") return yield* asSteps(conclude({ ...found, state }));

  // A direction can be too weak for the sample to show, and so can a spike of clean entries.
  const resume = isQuiet ? search : thoroughSearch;
  const whole = yield* asSteps(resume(state, supportedRank(problem)));
  return yield* asSteps(conclude(whole));
}

const blankState = (task: Task): State =>
  measure(task, zeroSvd(task.problem.data.rows, task.problem.data.columns));

function asSteps<Return>(
  states: Search<Return>,
  toWhole = (state: State): [Task, Svd] => [state.task, state.fit],
): Generator<Step<Estimate>, Return, void> {
  return mapYields(states, (state) => ({
    rank: rankOf(state),
    residual: typicalScale(state),
    settleFor: () => {
      const [task, fit] = toWhole(state);
      return toEstimate(
        task,
        { fit, noise: estimateNoise(task, fit) },
        { stopReason: "max-iterations", warnings: [] },
      );
    },
  }));
}
