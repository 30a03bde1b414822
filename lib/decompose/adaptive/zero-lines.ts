// A line that is mostly zeros is set aside as constant. But where the factors are sparse, its other
// entries may be no errors.
import { scaleRows, withRows } from "../../linalg/arrange";
import { Residual } from "../../linalg/residual";
import { filled, indicesWhere, pick, reciprocals } from "../../linalg/vector";
import { pickLines } from "../../solver/line-fit";
import { ANNEALINGS, bestOf } from "../../solver/rescue";
import type { Estimate } from "../estimate";
import { AXES, otherAxis } from "../problem";
import type { ConstantLines } from "./constant-lines";
import { exactNoise } from "./noise";
import type { Task } from "./state";

/** Regresses those lines on an exact fit, where that matches more of their entries than zero does. */
export function withZeroLinesFitted(
  task: Task,
  { values }: ConstantLines,
  estimate: Estimate,
): Estimate {
  const { problem, floor } = task;
  if (estimate.stopReason !== "exact" || estimate.left.columns === 0) return estimate;
  const factors = { rows: estimate.left, columns: estimate.right };
  for (const axis of AXES) {
    const { gains, observed } = problem[axis];
    const zeros = indicesWhere(gains.length, (i) => values[axis][i] === 0);
    if (zeros.length === 0) continue;
    const [own, other] = [axis, otherAxis(axis)].map((name) => ({
      gains: problem[name].gains,
      factor: scaleRows(factors[name], problem[name].gains),
    }));
    const residual = new Residual(problem.data, own, other, axis === "rows");
    const noise = filled(gains.length, exactNoise(task).scale);
    const lines = pickLines({ residual, observed, noise, floor }, zeros);
    const { factor } = bestOf(lines, ANNEALINGS.slice(0, 1));
    factors[axis] = withRows(
      factors[axis],
      zeros,
      scaleRows(factor, reciprocals(pick(gains, zeros))),
    );
  }
  return { ...estimate, left: factors.rows, right: factors.columns };
}
