// Whether what a published method leaves over is quiet enough to be called noise.
import { entryCount } from "../../linalg/source";
import { quantile } from "../../linalg/statistics";
import { norm } from "../../linalg/vector";
import { MOST_LOST } from "../adaptive/conclude";
import { givenNoise, isMostlyExact, rankOf, type State, typicalScale } from "../adaptive/state";
import type { Verdict } from "../estimate";
import { AXES, type AxisName } from "../problem";

/** Beside entries of size 1: residuals too large to be trusted as noise, and ones that are no fit. */
const LOUDEST_NOISE = 0.7;
const POOR_FIT = 0.3;

/** Loud residuals may be noise or a failed fit, and only the user can say which. */
export function noisyVerdict(state: State, loudest = LOUDEST_NOISE, quietShare = 0.2): Verdict {
  const fitsPoorly = (axis: AxisName): boolean =>
    quantile(state.scales[axis], 1 - MOST_LOST) > POOR_FIT;
  if (isMostlyExact(state) && AXES.some(fitsPoorly)) {
    return {
      stopReason: "unrecovered",
      warnings: ["The fit is exact in most of the matrix, and explains little of the rest."],
    };
  }
  // It is enough that some of the lines are well explained.
  const size = norm(state.fit.values) / Math.sqrt(entryCount(state.task.problem.data));
  const isQuiet =
    size > POOR_FIT * typicalScale(state) &&
    AXES.some((axis) => quantile(state.scales[axis], quietShare) <= loudest);
  if (isQuiet || rankOf(state) === 0 || typicalScale(state) <= 2 * givenNoise(state.task)) {
    return { stopReason: "noise-floor", warnings: [] };
  }
  const warning =
    "What the low-rank part leaves over is large beside the data: there may be too many errors, " +
    "or too high a rank, to separate. If it is really noise, give its level as `noise`.";
  return { stopReason: "unrecovered", warnings: [warning] };
}
