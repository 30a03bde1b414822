// Judges a fit by counting, over the whole matrix, the entries that it matches.
import type { Svd } from "../../linalg/dense";
import { median } from "../../linalg/statistics";
import { filled, sum, tabulate } from "../../linalg/vector";
import { OUTLIER_STRENGTH } from "../../solver/influence";
import { hasIdleRows } from "../../solver/scale";
import { AXES, budgetAlong, perAxis, residualAlong } from "../problem";
import { isMostlyExact, type State, type Task, typicalScale } from "./state";
import { levelsAlong, searchWeighting } from "./weighting";

/** How many entries `fit` matches, by thresholds that are generous for `state` at this scale. */
export function fittedEntries(state: State, fit = state.fit, scale = typicalScale(state)): number {
  const weighting = searchWeighting(state);
  // A line that does not fit must not be excused by its own large scale.
  const levels = isMostlyExact(state)
    ? perAxis((axis) => filled(state.scales[axis].length, 1))
    : weighting.levels;
  const limits = levelsAlong("rows", { ...weighting, levels, scale: 2 * OUTLIER_STRENGTH * scale });
  return sum(residualAlong("rows", state.task.problem, fit).tally(limits).lines);
}

/** The lines that reject far more of their entries than is usual. */
export function crowdedLines(
  kept: Float64Array,
  observed: Float64Array,
): (line: number) => boolean {
  const usual = median(tabulate(kept.length, (i) => 1 - kept[i] / observed[i]));
  return (i) =>
    observed[i] - kept[i] >
    usual * observed[i] + 5.5 * Math.sqrt(usual * (1 - usual) * observed[i] + 1);
}

/** Checks every entry: whether, in every line, enough of them match the fit exactly. */
export function isVerified(task: Task, fit: Svd): boolean {
  const { problem, rule } = task;
  if ([fit.left, fit.right].some(hasIdleRows)) return false;
  const counts = residualAlong("rows", problem, fit).tally({
    lines: filled(problem.data.rows, 10 * task.floor),
    positions: filled(problem.data.columns, 1),
  });
  return AXES.every((axis) => {
    const { observed, spent } = budgetAlong(axis, problem, fit.values.length);
    const matches = axis === "rows" ? counts.lines : counts.positions;
    const isCrowded = crowdedLines(matches, observed);
    return matches.every(
      (count, i) =>
        count >= observed[i] * (spent[i] + rule.quantile * (1 - spent[i])) && !isCrowded(i),
    );
  });
}
