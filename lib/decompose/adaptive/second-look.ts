// Medians assume that most entries of a line are clean, and that whatever most of them fit is the
// whole truth. These checks look for the cases in which that is false.
import { sliceColumns } from "../../linalg/arrange";
import type { Svd } from "../../linalg/dense";
import { Residual } from "../../linalg/residual";
import { filled, sum } from "../../linalg/vector";
import { CLIPPING } from "../../solver/influence";
import { parameterCount } from "../problem";
import { findDirections, hasDirection, widen } from "./directions";
import { anneal, atScale, MOST_CAREFUL_RANK, type Search, settle } from "./settle";
import {
  improvement,
  isMostlyExact,
  lowerQuantile,
  measure,
  rankOf,
  type State,
  typicalScale,
} from "./state";
import { alternate } from "./step";
import { fittedEntries } from "./verify";
import { searchWeighting } from "./weighting";

/** "Noise" this large, beside entries of size 1, may be a majority of outliers. */
const SUSPECT_SCALE = 0.1;
/** So may residuals whose lower quantile is this much smaller than Gaussian noise would make it. */
const SPIKE = 0.3;
const SHARPENING_STEPS = 5;
/** A direction moves from S to L when it clears this share of the nonzero entries. */
const WORTH_A_DIRECTION = 0.04;

/**
 * Tightens the thresholds beyond what the medians suggest. Gaussian noise keeps its scale under
 * that, but a spike of clean entries among a majority of outliers draws the fit onto itself.
 */
export function* sharpened(state: State): Search<State | undefined> {
  const task = lowerQuantile(state);
  if (!task || isMostlyExact(state) || rankOf(state) === 0) return undefined;
  const isSuspect =
    typicalScale(state) > SUSPECT_SCALE || improvement(state, measure(task, state.fit)) > SPIKE;
  if (!isSuspect) return undefined;
  const weighting = searchWeighting(state);
  let { fit } = state;
  for (let step = 1; step <= SHARPENING_STEPS; step++) {
    ({ fit } = alternate(
      task.problem,
      fit,
      { ...weighting, scale: weighting.scale * 0.7 ** step, influence: CLIPPING },
      rankOf(state) <= MOST_CAREFUL_RANK,
    ));
    yield { ...state, fit };
  }
  return yield* settle(measure(task, fit), task.rank === undefined);
}

/** Anneals from `start`, and gives the result if it has more than `worth` fewer outliers. */
function* annealedIfBetter(state: State, start: Svd, worth: number): Search<State | undefined> {
  const pays = ({ fit }: State, scale: number): boolean =>
    fittedEntries(state, fit, scale) - fittedEntries(state, state.fit, scale) >
    worth * Math.max(fit.values.length - rankOf(state), 1);
  const scale = typicalScale(state);
  const halfway = Math.max(scale, 0.01);
  const rough = yield* anneal({ ...state, fit: start }, 1, halfway);
  if (!pays(rough, halfway)) return undefined;
  const fine = yield* anneal(rough, halfway, scale);
  const settled = yield* settle(measure(state.task, fine.fit), state.task.rank === undefined);
  return pays(settled, scale) ? settled : undefined;
}

/** When a sparse factor leaves most entries of every line alone, its direction ends up in S. */
export function* withStructureFromOutliers(state: State, limit: number): Search<State | undefined> {
  const { problem } = state.task;
  const { rows, columns } = problem.data;
  const observed = sum(problem.rows.observed);
  const zeros = Residual.of(problem.data).tally({
    lines: filled(rows, 0),
    positions: filled(columns, 0),
  });
  // A direction can always clear as many outliers as it has parameters.
  const worth = WORTH_A_DIRECTION * (observed - sum(zeros.lines)) + parameterCount(problem, 1);
  if (rankOf(state) >= limit || observed - fittedEntries(state) <= worth) return undefined;

  const unclipped = atScale(state, 1);
  // The full search takes a block as wide as the rank.
  if (rankOf(state) > MOST_CAREFUL_RANK && !hasDirection(unclipped)) return undefined;
  const { vectors, significant } = findDirections(unclipped, limit - rankOf(state));
  if (significant === 0) return undefined;
  return yield* annealedIfBetter(
    state,
    widen(state.fit, sliceColumns(vectors, 0, significant)),
    worth,
  );
}
