// The default method, which is told nothing: it finds the rank, the thresholds and the noise.
// docs/adaptive.md gives the reasoning.
import { mapYields, type Steps } from "../../solver/driver";
import type { Estimate } from "../estimate";
import type { DataOptions } from "../options";
import { createProblem, type Features, largestRank, type Problem, subproblem } from "../problem";
import { COARSE_NOISE, hasMistakenSteps } from "./coarse";
import { findConstantLines, withConstantLines, withOffsetColumns } from "./constant-lines";
import { fitTask } from "./fit";
import { betterOf, hasOversizeLines, UPPER_QUANTILE } from "./sizes";
import { createTask, type Task } from "./state";
import { withZeroLinesFitted } from "./zero-lines";

const DEFAULT_TOLERANCE = 1e-9;

export function* adaptive(problem: Problem, options: DataOptions & Features): Steps<Estimate> {
  const taskFor = (each: Problem): Task =>
    createTask(each, options, options.tolerance ?? DEFAULT_TOLERANCE);
  let estimate = yield* aroundConstantLines(taskFor(problem));
  if (hasOversizeLines(problem, estimate)) {
    const balance = { rows: true, columns: true };
    const resized = createProblem(problem.data, options, balance, UPPER_QUANTILE);
    estimate = betterOf(problem, estimate, yield* aroundConstantLines(taskFor(resized)));
  }
  if (!options.noise && hasMistakenSteps(problem, estimate)) {
    const inSteps = createProblem(problem.data, options, { rows: false, columns: false });
    estimate = yield* fitTask({
      ...taskFor(inSteps),
      leastScale: COARSE_NOISE * inSteps.columns.gains[0],
    });
  }
  const isFree = options.rank === undefined && !problem.rows.basis && !problem.columns.basis;
  return isFree && estimate.left.columns < largestRank(problem)
    ? withOffsetColumns(problem, estimate)
    : estimate;
}

function* aroundConstantLines(task: Task): Steps<Estimate> {
  const { problem, rank } = task;
  const hasFeatures = Boolean(problem.rows.basis ?? problem.columns.basis);
  const constant = hasFeatures ? undefined : findConstantLines(problem, rank !== undefined);
  const part = constant && subproblem(problem, constant.varied);
  if (!part || (rank ?? 0) > largestRank(part)) return yield* fitTask(task);

  const restore = (estimate: Estimate): Estimate => withConstantLines(problem, constant, estimate);
  const steps = fitTask({ ...task, problem: { ...part, origins: constant.varied } });
  const estimate = yield* mapYields(steps, (step) => ({
    ...step,
    settleFor: () => restore(step.settleFor()),
  }));
  return withZeroLinesFitted(task, constant, restore(estimate));
}
