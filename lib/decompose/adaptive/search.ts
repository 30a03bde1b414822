// Finds the rank: converge, add the directions that stand above the noise, and converge again.
import { sliceColumns } from "../../linalg/arrange";
import { sum } from "../../linalg/vector";
import { largestRank, parameterCount, type Problem } from "../problem";
import { findDirections, hasDirection } from "./directions";
import { grow, type Search } from "./settle";
import { givenNoise, improvement, isExact, rankOf, type State, typicalScale } from "./state";

/** Directions that lower the scale by this share are structure, whatever comes after them. */
const CLEAR_GAIN = 0.75;
/** So are directions that lower it by this share each. */
const CLEAR_GAIN_EACH = 0.08;
/** Lesser gains are kept only if, within this many rounds, they leave nothing but noise. */
const PATIENCE = 3;
/** A fit may have at most this many parameters an entry, unless it is exact. */
const MOST_PARAMETERS = 0.6;

/** With a side this short, structure can hide below the edge of the noise. */
export const SHORT_SIDE = 24;

export interface Found {
  readonly state: State;
  /** "edge": only noise is left. "gradual": what is left fades with no gap, as in most real data. */
  readonly ending: "edge" | "gradual" | "rank-limit";
}

/** The highest rank that leaves enough entries over to tell outliers from the rest. */
export function supportedRank(problem: Problem): number {
  const budget = MOST_PARAMETERS * sum(problem.rows.observed);
  let rank = 1;
  while (rank < largestRank(problem) && parameterCount(problem, rank + 1) <= budget) rank++;
  return Math.min(rank, largestRank(problem));
}

export function isComplete(state: State): boolean {
  const { task } = state;
  return (
    isExact(state) ||
    typicalScale(state) <= givenNoise(task) ||
    rankOf(state) === largestRank(task.problem)
  );
}

function isClearGain(before: State, after: State): boolean {
  const { problem } = before.task;
  const added = rankOf(after) - rankOf(before);
  // A robust fit flatters itself by choosing its outliers, the more so the fewer entries are spare.
  const spare = (state: State): number =>
    sum(problem.rows.observed) - parameterCount(problem, rankOf(state));
  const remaining = ((1 - improvement(before, after)) * spare(before)) / spare(after);
  return added > 0 && remaining < Math.max(1 - CLEAR_GAIN, (1 - CLEAR_GAIN_EACH) ** added);
}

function* growWhileSignificant(start: State, limit: number): Search<Found> {
  // A search that is taken up again mostly has nothing left to find.
  if (isComplete(start) || (rankOf(start) > 0 && !hasDirection(start))) {
    return { state: start, ending: "edge" };
  }
  let trusted = start;
  for (let state = start, doubts = 0; ;) {
    const room = limit - rankOf(state);
    const { vectors, significant, strong, isNoise } = findDirections(state, Math.max(room, 1));
    if (significant === 0 && (isNoise || doubts === 0)) return { state, ending: "edge" };
    if (room <= 0 && doubts === 0) return { state, ending: "rank-limit" };
    if (significant === 0 || room <= 0 || doubts >= PATIENCE) {
      return { state: trusted, ending: "gradual" };
    }

    const grown: State = yield* grow(
      state,
      sliceColumns(vectors, 0, doubts > 0 ? significant : Math.min(strong, significant)),
    );
    if (isComplete(grown)) return { state: grown, ending: "edge" };
    doubts = isClearGain(state, grown) && rankOf(grown) > rankOf(trusted) ? 0 : doubts + 1;
    if (doubts === 0 || rankOf(trusted) === 0) trusted = grown;
    state = grown;
  }
}

function* growToRank(start: State, rank: number): Search<Found> {
  let state = start;
  for (let prunes = true; rankOf(state) < rank && !isExact(state);) {
    const { vectors, significant, strong } = findDirections(state, rank - rankOf(state));
    const grown: State = yield* grow(
      state,
      sliceColumns(vectors, 0, Math.min(significant || strong, strong)),
      prunes,
    );
    prunes &&= rankOf(grown) > rankOf(state);
    state = grown;
  }
  return { state, ending: "edge" };
}

/** Grows a settled state to the given rank, or else as far as the data asks, up to `limit`. */
export function search(start: State, limit: number): Search<Found> {
  const { rank } = start.task;
  return rank === undefined ? growWhileSignificant(start, limit) : growToRank(start, rank);
}
