// Notices features that plainly cannot explain the data.
import { findDirections } from "./adaptive/directions";
import { stateOf } from "./adaptive/estimate";
import {
  createTask,
  improvement,
  measure,
  rankOf,
  type State,
  typicalScale,
} from "./adaptive/state";
import { alternate } from "./adaptive/step";
import { searchWeighting } from "./adaptive/weighting";
import type { Estimate } from "./estimate";
import type { DataOptions } from "./options";
import { hasFeatures, largestRank, type Problem } from "./problem";

/** Beside entries of size 1: residuals that deserve a look, and ones that leave L saying little. */
const NOTABLE = 0.05;
const DOMINANT = 0.5;
/** The share of the residual that structure outside the features must hold. */
const PLAIN_SHARE = 0.2;
const PLAIN_GAIN = 0.3;
const DIRECTIONS = 12;

/** Either the same directions fit far better once they are free, or there are new ones. */
function hasStructureOutside(state: State, free: Problem): boolean {
  const task = { ...state.task, problem: free };
  const stepped = measure(task, alternate(free, state.fit, searchWeighting(state)).fit);
  if (improvement(state, stepped) > PLAIN_GAIN) return true;
  const within =
    rankOf(state) < largestRank(state.task.problem) ? findDirections(state, DIRECTIONS).share : 0;
  return findDirections({ ...state, task }, DIRECTIONS).share - within > PLAIN_SHARE;
}

export function withFeatureWarning(
  problem: Problem,
  estimate: Estimate,
  options: DataOptions,
): Estimate {
  const { rows, columns } = problem;
  const rank = estimate.left.columns;
  const free = {
    ...problem,
    rows: { ...rows, basis: undefined },
    columns: { ...columns, basis: undefined },
  };
  if (!hasFeatures(problem) || estimate.stopReason === "exact" || rank >= largestRank(free)) {
    return estimate;
  }

  const state = stateOf(createTask(problem, options, 0), estimate);
  if (typicalScale(state) < NOTABLE) return estimate;
  if (!hasStructureOutside(state, free)) return estimate;

  const warning =
    "The data has strong low-rank structure that the features cannot express. Check that their rows are in the data's order, or fit without them.";
  const isLost = typicalScale(state) > DOMINANT && estimate.stopReason === "noise-floor";
  return {
    ...estimate,
    stopReason: isLost ? "unrecovered" : estimate.stopReason,
    warnings: [warning, ...estimate.warnings],
  };
}
