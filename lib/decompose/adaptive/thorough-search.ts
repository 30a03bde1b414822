// The search for the rank, taken up again whenever a second look finds a better fit.
import { truncate } from "../../linalg/low-rank";
import { MEDIAN } from "../../solver/scale";
import { AXES, largestRank, parameterCount } from "../problem";
import { findDirections } from "./directions";
import { leastSupportedDirection, withoutNeedless } from "./needless";
import { type Found, isComplete, search, SHORT_SIDE, supportedRank } from "./search";
import { sharpened, withStructureFromOutliers } from "./second-look";
import { grow, type Search } from "./settle";
import { improvementAlong, isExact, measure, rankOf, type State, typicalScale } from "./state";
import { fittedEntries } from "./verify";

const BLIND_TRIES = 3;
const BLIND_GAIN = 0.75;
/** True directions keep about equal shares of their entries. */
const EVEN_SUPPORT = 0.88;

function* growBlind(start: State): Search<State | undefined> {
  const { problem } = start.task;
  if (largestRank(problem) > SHORT_SIDE || isComplete(start)) return undefined;
  // An exact fit of full rank proves nothing.
  const highest = Math.max(largestRank(problem) - 1, 1);
  let state = start;
  for (let tries = 0; tries < BLIND_TRIES && rankOf(state) < highest; tries++) {
    state = yield* grow(state, findDirections(state, 1).vectors);
    // The fewer entries a fit leaves spare, the more it has to gain.
    const needed = rankOf(state) <= supportedRank(problem) ? BLIND_GAIN : 0.9;
    const isBroadGain = AXES.every((axis) => improvementAlong(axis, start, state) > needed);
    if (
      isExact(state) ||
      (rankOf(state) > rankOf(start) && rankOf(state) < Math.max(highest, 2) && isBroadGain)
    ) {
      return state;
    }
  }
  return undefined;
}

function* withLowerQuantile(state: State, limit: number): Search<State | undefined> {
  const start = yield* sharpened(state);
  if (!start || typicalScale(start) > 0.8 * typicalScale(state)) return undefined;
  const found = yield* search(start, limit);
  return found.ending === "edge" && typicalScale(found.state) < 0.4 * typicalScale(state)
    ? found.state
    : undefined;
}

/** A false direction can be too tangled with the true ones to remove, so this starts again without it. */
function* withOneFewer(state: State): Search<State | undefined> {
  const { task } = state;
  const rank = rankOf(state) - 1;
  if (rank < 1 || leastSupportedDirection(state).support > EVEN_SUPPORT) return undefined;
  const blank = measure(
    { ...task, rank, rule: task.rule.cleanShare ? task.rule : MEDIAN },
    truncate(state.fit, 0),
  );
  const smaller = measure(task, (yield* thoroughSearch(blank, rank)).state.fit);
  // A true direction that is dropped here comes back in the next search, so be generous.
  const unfitted = fittedEntries(state) - fittedEntries(state, smaller.fit);
  const isAsGood =
    typicalScale(smaller) < 1.3 * typicalScale(state) &&
    unfitted <= parameterCount(task.problem, 1);
  return isAsGood ? smaller : undefined;
}

/** `neededAnnealing` says that medians alone misled it, so they would mislead an extension too. */
export function* thoroughSearch(
  start: State,
  limit: number,
): Search<Found & { neededAnnealing: boolean }> {
  const { rank } = start.task;
  let found = yield* search(start, limit);
  let neededAnnealing = false;
  for (let round = 0; round < limit + 4; round++) {
    const { state, ending } = found;
    let better = yield* withLowerQuantile(state, limit);
    if (!better && ending !== "gradual" && rank === undefined) {
      better =
        (yield* growBlind(state)) ??
        (yield* withoutNeedless(state)) ??
        (yield* withOneFewer(state));
    }
    if (!better && ending === "edge") {
      better = yield* withStructureFromOutliers(state, rank ?? limit);
      neededAnnealing ||= better !== undefined;
    }
    if (!better) break;
    found = yield* search(better, limit);
    // A direction that was dropped as needless has come straight back.
    const isCycle = rankOf(better) < rankOf(state) && rankOf(found.state) >= rankOf(state);
    if (isCycle) break;
  }
  return { ...found, neededAnnealing };
}
