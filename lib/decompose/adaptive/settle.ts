// Converges at a fixed rank.
import type { Matrix } from "../../linalg/matrix";
import { quantile } from "../../linalg/statistics";
import { filled } from "../../linalg/vector";
import { CLIPPING, HUBER } from "../../solver/influence";
import { AXES, perAxis } from "../problem";
import { widen } from "./directions";
import { withoutCollapsed, withoutFaint } from "./prune";
import {
  improvement,
  isExact,
  isMostlyExact,
  lowerQuantile,
  meanLogSize,
  measure,
  rankOf,
  type State,
  type Task,
  typicalScale,
} from "./state";
import { alternate } from "./step";
import { withStraysRepaired } from "./strays";
import { searchWeighting } from "./weighting";

/** While an iteration lowers the scale by this share, residuals are the fit's own error, and need less clipping. */
const BRISK = 0.6;
const CLOSING = { clip: 2, reject: 3 };
/** A line of fewer entries could be stranded by that. */
const AMPLE_ENTRIES = 256;
/** An iteration that lowers the scale by less than this share has stalled. */
const STALL = 0.03;
/** So has one that comes this long after the lowest scale, since the fit is going round in circles. */
const CYCLING = 6;
/** When the share of entries kept nears the quantile, some lines' scales are about to break down. */
const CROWDED = 1.45;
/** Beyond this rank, solving each line's own equations costs too much for a mere check. */
export const MOST_CAREFUL_RANK = 40;

/** Yields the state after each iteration. */
export type Search<Return> = Generator<State, Return, void>;

/** Whether some lines lag so far behind that cheap steps may be what holds them back. */
const hasLaggards = (state: State): boolean =>
  AXES.some((axis) => state.scales[axis].some((scale) => scale > 3 * state.typical[axis]));

/** Iterates until the scale stops falling. With `prunes`, it drops directions that prove needless. */
export function* settle(start: State, prunes = true): Search<State> {
  const isAmple = AXES.every(
    (axis) => quantile(start.task.problem[axis].observed, 0) >= AMPLE_ENTRIES,
  );
  let careful = false;
  let record = { size: Infinity, age: 0 };
  for (let state = start, gain = 0; ;) {
    const weighting = searchWeighting(state);
    const influence = gain > BRISK && isAmple ? CLOSING : weighting.influence;
    const stepped = alternate(state.task.problem, state.fit, { ...weighting, influence }, careful);
    const isCrowded = stepped.kept < CROWDED * state.task.rule.quantile;
    const task: Task = (isCrowded ? lowerQuantile(state) : undefined) ?? state.task;
    let fit = prunes
      ? withoutCollapsed(task.problem, stepped.fit, typicalScale(state))
      : stepped.fit;
    let next = measure(task, fit);
    yield next;

    const size = meanLogSize(next.scales);
    const isRecord = size < record.size || rankOf(next) !== rankOf(state);
    record = isRecord ? { size, age: 0 } : { ...record, age: record.age + 1 };
    gain = improvement(state, next);
    const hasStalled = record.age >= CYCLING || (rankOf(next) === rankOf(state) && gain < STALL);
    if (hasStalled && !careful && rankOf(next) <= MOST_CAREFUL_RANK && hasLaggards(next)) {
      careful = true;
    } else if (hasStalled || isExact(next)) {
      // A needless direction shrinks along with the residual, and ends near the floor.
      const margin = isMostlyExact(next) ? 4 : 0.7;
      if (prunes) fit = withoutFaint(task.problem, fit, searchWeighting(next), margin);
      if (fit.values.length === rankOf(next)) return withStraysRepaired(next);
      next = measure(task, fit);
    }
    state = next;
  }
}

export const grow = (state: State, vectors: Matrix, prunes = true): Search<State> =>
  settle({ ...state, fit: widen(state.fit, vectors) }, prunes);

/** The state as if every line had this scale. */
export const atScale = ({ task, fit }: Pick<State, "task" | "fit">, scale: number): State => ({
  task,
  fit,
  scales: perAxis((axis) => filled(task.problem.data[axis], scale)),
  typical: { rows: scale, columns: scale },
});

/**
 * Steps under thresholds that fall on a fixed schedule. Thresholds from medians would close at once
 * on a majority that fits, and shut the other entries out. Scales are not measured.
 */
export function* anneal(start: State, from: number, to: number): Search<State> {
  let state = start;
  for (let scale = from; scale > to; scale *= 0.6) {
    state = atScale(state, scale);
    const weighting = { ...searchWeighting(state), influence: scale > 0.3 ? HUBER : CLIPPING };
    const { fit } = alternate(
      state.task.problem,
      state.fit,
      weighting,
      rankOf(state) <= MOST_CAREFUL_RANK,
    );
    state = { ...state, fit };
    yield state;
  }
  return state;
}
