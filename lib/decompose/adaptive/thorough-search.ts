// The search for the rank, taken up again whenever a second look finds a better fit.
import { AXES, largestRank } from "../problem";
import { findDirections } from "./directions";
import { withoutNeedless } from "./needless";
import { type Found, isComplete, search, supportedRank } from "./search";
import { sharpened, withLockedOutLines, withStructureFromOutliers } from "./second-look";
import { grow, type Search } from "./settle";
import { improvementAlong, isExact, rankOf, type State, typicalScale } from "./state";

/** With a side this short, structure can hide below the noise edge, so directions are tried blind. */
const SHORT_SIDE = 24;
const BLIND_TRIES = 3;
const BLIND_GAIN = 0.75;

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
      better = (yield* growBlind(state)) ?? (yield* withoutNeedless(state));
    }
    if (!better && ending === "edge") {
      better =
        (yield* withStructureFromOutliers(state, rank ?? limit)) ??
        (yield* withLockedOutLines(state));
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
