// Fits a task, by way of a sample when the matrix is large.
import type { Svd } from "../../linalg/dense";
import { zeroSvd } from "../../linalg/low-rank";
import { median } from "../../linalg/statistics";
import { mapYields, type Step } from "../../solver/driver";
import { LONG_LINE } from "../../solver/line-fit";
import type { Problem } from "../problem";
import type { Estimate, StopReason } from "../estimate";
import { concludeExact } from "./conclude";
import { evenNoise, exactNoise, toEstimate } from "./estimate";
import { pilotOf } from "./pilot-rows";
import { extend, hasEntriesToSpare, hasThinDirection, type Sample, samples } from "./sample";
import { type Found, search, supportedRank } from "./search";
import { type Search, settle } from "./settle";
import { isMostlyExact, measure, rankOf, type State, type Task, typicalScale } from "./state";
import { thoroughSearch } from "./thorough-search";
import { isVerified } from "./verify";

/** Residuals this large, beside entries of size 1, may hide what only the whole matrix shows. */
const LOUD_IN_SAMPLE = 0.25;

/** What the search has found. A fit that one pass has verified as exact needs no state. */
export interface Searched {
  readonly estimate: Estimate;
  /** In large noisy data, both are of a pilot of the rows, which this one's task has. */
  readonly found?: Found;
}

const roughly = (task: Task, fit: Svd, scale: number, stopReason: StopReason): Estimate =>
  toEstimate(task, { fit, noise: evenNoise(task, scale) }, { stopReason, warnings: [] });

function concluded(found: Found): Searched {
  const { state } = found;
  const estimate =
    concludeExact(found) ?? roughly(state.task, state.fit, typicalScale(state), "noise-floor");
  return { estimate, found };
}

export function unsearched(whole: Task): Searched {
  const task = pilotOf(whole, 0) ?? whole;
  const state = blankState(task);
  return {
    estimate: roughly(task, state.fit, 1, "noise-floor"),
    found: { state, ending: "gradual" },
  };
}

export function* findFit(
  task: Task,
  allowsPilot = true,
): Generator<Step<Estimate>, Searched, void> {
  for (const sample of samples(task)) {
    const searched = yield* viaSample(task, sample, allowsPilot);
    if (searched) return searched;
  }
  return concluded(yield* asSteps(thoroughSearch(blankState(task), supportedRank(task.problem))));
}

/** Gives nothing when the sample is too small for the data. */
function* viaSample(
  start: Task,
  sample: Sample,
  allowsPilot: boolean,
): Generator<Step<Estimate>, Searched | undefined, void> {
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
  const isDoubtful = (): boolean =>
    found.neededAnnealing || hasThinDirection(sample, problem, found.state);
  if (rankOf(found.state) === 0 || (!sample.isBridge && isDoubtful())) return undefined;

  const task = { ...found.state.task, problem };
  const pilot =
    allowsPilot && vouchesForPilot(found, sample, problem) && pilotOf(task, rankOf(found.state));
  if (pilot) {
    const fit = extend(problem, sample, found.state, { pilot: pilot.problem });
    const searched = yield* resumed(found, pilot, fit, () => toWhole(found.state));
    if (searched.estimate.stopReason === "noise-floor") return searched;
  }
  const hasEnded = found.ending === "edge" || (found.ending === "gradual" && sample.seesEveryRank);
  if (!hasEnded && !sample.isBridge) return undefined;

  const asExact = (fit: Svd): Searched => ({
    estimate: toEstimate(
      task,
      { fit, noise: exactNoise(task) },
      { stopReason: "exact", warnings: [] },
    ),
  });
  const quick =
    hasEntriesToSpare(sample, found.state) && extend(problem, sample, found.state, { stride: 2 });
  if (quick && isVerified(task, quick)) return asExact(quick);
  const fit = extend(problem, sample, found.state);
  if (isMostlyExact(found.state) && isVerified(task, fit)) return asExact(fit);
  return yield* resumed(found, task, fit);
}

/** Whether a sample has shown noisy data, in which a search of all the rows would find no more. */
function vouchesForPilot(
  { state, ending }: Found,
  sample: Sample,
  { data, rows }: Problem,
): boolean {
  if (isMostlyExact(state)) return false;
  // Under faint noise, short rows with several errors are found more often from the search's own fit.
  if (ending === "edge" && typicalScale(state) <= LOUD_IN_SAMPLE) {
    return median(rows.observed) >= LONG_LINE * rankOf(state);
  }
  const hasRunOut = ending === "rank-limit" && supportedRank(sample.problem) >= sample.rankLimit;
  return sample.picked.columns.length === data.columns && sample.seesEveryRank && !hasRunOut;
}

/** Takes up the search on a larger problem, from the extension of what a sample has `found`. */
function* resumed(
  found: Found,
  task: Task,
  fit: Svd,
  toWhole?: (state: State) => [Task, Svd],
): Generator<Step<Estimate>, Searched, void> {
  const isQuiet = typicalScale(found.state) <= LOUD_IN_SAMPLE;
  // The factor model finds for itself what is too weak for the sample to show.
  if (!isMostlyExact(found.state) && found.ending === "edge" && isQuiet) {
    return concluded({ ...found, state: measure(task, fit) });
  }
  const state = yield* asSteps(settle(measure(task, fit), task.rank === undefined), toWhole);
  if (found.ending === "gradual") return concluded({ ...found, state });
  const resume = isQuiet ? search : thoroughSearch;
  return concluded(yield* asSteps(resume(state, supportedRank(task.problem)), toWhole));
}

const blankState = (task: Task): State =>
  measure(task, zeroSvd(task.problem.data.rows, task.problem.data.columns));

export function asSteps<Return>(
  states: Search<Return>,
  toWhole = (state: State): [Task, Svd] => [state.task, state.fit],
): Generator<Step<Estimate>, Return, void> {
  return mapYields(states, (state) => ({
    rank: rankOf(state),
    residual: typicalScale(state),
    settleFor: () => roughly(...toWhole(state), typicalScale(state), "max-iterations"),
  }));
}
