// A line's size is first taken from its smaller entries, which errors cannot inflate. Where many true
// entries are near zero, as with sparse factors or groups of rows, the rest then look like errors.
import { rowDots, scale, scaleRows } from "../../linalg/arrange";
import { inner, multiply } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { sum } from "../../linalg/vector";
import type { Step } from "../../solver/driver";
import { countKept, type Estimate, hasConverged } from "../estimate";
import { AXES, createProblem, otherAxis, parameterCount, type Problem } from "../problem";
import { findFit, type Searched } from "./fit";
import { createTask, type Task } from "./state";

/** The quantile that gives a line's size on a second try. */
const UPPER_QUANTILE = 0.8;
/** The root mean square of a line of L, which should be near 1, shows a wrong size from here on. */
const OVERSIZE = 3;
/** A shorter line can get a wrong size by chance. */
const FEWEST_ENTRIES = 48;
/** A fit with this much more noise has fewer outliers only because it explains less. */
const LOUDER = 1.1;
/** To overturn a failure, a second fit must keep this much more of the entries. */
const CLEAR_GAIN = 0.01;

const meanSquares = (own: Matrix, other: Matrix): Float64Array =>
  rowDots(multiply(own, scale(inner(other, other), 1 / other.rows)), own);

function hasOversizeLines(problem: Problem, { left, right }: Estimate): boolean {
  const factors = {
    rows: scaleRows(left, problem.rows.gains),
    columns: scaleRows(right, problem.columns.gains),
  };
  return AXES.some((axis) =>
    meanSquares(factors[axis], factors[otherAxis(axis)]).some(
      (square, i) => square > OVERSIZE ** 2 && problem[axis].observed[i] >= FEWEST_ENTRIES,
    ),
  );
}

/** The estimate that matches more entries than its parameters could, by the tighter one's noise. */
function betterOf(problem: Problem, first: Estimate, second: Estimate): Estimate {
  const isLouder = second.noise > LOUDER * first.noise;
  if (hasConverged(first) && (!hasConverged(second) || isLouder)) return first;
  const { noiseLevels } = second.noise < first.noise ? second : first;
  const merit = (estimate: Estimate): number =>
    sum(countKept(problem.data, { ...estimate, noiseLevels }).lines) -
    parameterCount(problem, estimate.left.columns);
  const margin = hasConverged(first) ? 0 : CLEAR_GAIN * sum(problem.rows.observed);
  return merit(second) > merit(first) + margin ? second : first;
}

/** Searches, and again with sizes from the larger entries if the first sizes prove wrong. */
export function* searchWithSizes(task: Task): Generator<Step<Estimate>, Searched, void> {
  const { options, floor } = task;
  const first = yield* findFit(task);
  const { problem } = first.found?.state.task ?? task;
  // Where the spectrum fades, the search's fit is only a start for the factor model.
  if (first.found?.ending === "gradual" || !hasOversizeLines(problem, first.estimate)) return first;
  const resized = ({ data }: Problem): Task =>
    createTask(
      createProblem(data, options, { rows: true, columns: true }, UPPER_QUANTILE),
      options,
      floor,
    );
  const second = yield* findFit(resized(problem), false);
  if (betterOf(problem, first.estimate, second.estimate) === first.estimate) return first;
  // An exact fit of a pilot has yet to be found for the other rows.
  const isPartial =
    problem.data !== task.problem.data && second.estimate.stopReason !== "noise-floor";
  return isPartial ? yield* findFit(resized(task.problem), false) : second;
}
