// Learnt from nothing, the factor model gives each part of a nearly cut table its own components.
// The search of `decompose` starts on the lines that span the parts, so it gives the start here.
import { stateOf } from "../../decompose/adaptive/estimate";
import { findFit } from "../../decompose/adaptive/fit";
import { startOf } from "../../decompose/adaptive/noisy";
import { createTask } from "../../decompose/adaptive/state";
import { bridgeOf } from "../../decompose/bridge";
import { createProblem } from "../../decompose/problem";
import type { Matrix } from "../../linalg/matrix";
import type { Given } from "../../model/factor/noise";
import type { Profile } from "../../model/factor/profile";
import type { Start } from "../../model/factor/round";

export function startAcrossCut(data: Matrix, profile: Profile, given: Given): Start | undefined {
  const problem = createProblem(data, {}, { rows: true, columns: true });
  if (!bridgeOf(problem)) return undefined;
  const task = createTask(problem, {}, given.floor);
  const search = findFit(task, false);
  let step = search.next();
  while (!step.done) step = search.next();
  const { estimate, found } = step.value;
  return startOf(found ?? { state: stateOf(task, estimate), ending: "edge" }, profile, given);
}
