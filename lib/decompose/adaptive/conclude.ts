// Takes a finished search to an estimate, and decides what can honestly be claimed for it.
import { Residual } from "../../linalg/residual";
import { filled, indicesWhere, sum } from "../../linalg/vector";
import { warnOf } from "../../solver/warnings";
import type { Estimate, Verdict } from "../estimate";
import { AXES, hasGaps, lineKind, perAxis } from "../problem";
import { exactNoise, type NoisyFit, toEstimate } from "./estimate";
import { leastSupportedDirection } from "./needless";
import type { Found } from "./search";
import { isMostlyExact, rankOf, type State } from "./state";
import { alternate } from "./step";
import { freeAxes, withDoubtedRefitted } from "./strays";
import { fittedEntries } from "./verify";

/** With more than this share of lines astray, the data is noisy there rather than exact. */
export const MOST_LOST = 0.2;
const MOST_REFINEMENTS = 8;
/** An S that holds all the nonzero entries is an answer only if the data is sparse. */
const DENSEST_SPARSE = 0.15;
const NO_SUPPORT = 0.05;

/** Lines were judged by their medians; least squares makes sure of their other entries. */
function refineExact({ task, fit: start }: State): NoisyFit {
  const noise = exactNoise(task);
  let [fit, movement] = [start, Infinity];
  for (let step = 0; step < MOST_REFINEMENTS && movement > 0.01; step++) {
    ({ fit, movement } = alternate(task.problem, fit, noise));
  }
  return { fit, noise };
}

function hasTakenAllNonzeros(state: State): boolean {
  const { data, rows } = state.task.problem;
  const zeros = Residual.of(data).tally({
    lines: filled(data.rows, 0),
    positions: filled(data.columns, 0),
  });
  const nonzeros = sum(rows.observed) - sum(zeros.lines);
  return (
    nonzeros > DENSEST_SPARSE * sum(rows.observed) &&
    sum(rows.observed) - fittedEntries(state) > 0.9 * nonzeros
  );
}

function hasLooseDirection(state: State): boolean {
  // In complete data, an exact fit is vouched for by its other entries.
  const isVouchedFor = isMostlyExact(state) && !hasGaps(state.task.problem);
  const least = isMostlyExact(state) ? NO_SUPPORT / 5 : NO_SUPPORT;
  return rankOf(state) > 1 && !isVouchedFor && leastSupportedDirection(state).support < least;
}

/** A verdict against the fit as a whole, if there is one. */
export function objection({ state, ending }: Found): Verdict | undefined {
  if (ending === "rank-limit") {
    const warning =
      `The rank ran to ${rankOf(state)}, the most that this many entries can support, and structure ` +
      "was still left. The data may not be of low rank; give a rank to fit one anyway.";
    return { stopReason: "rank-limit", warnings: [warning] };
  }
  if (isMostlyExact(state) && hasTakenAllNonzeros(state)) {
    const warning =
      "Most entries are zero, and the sparse part has taken the others. If zero means missing " +
      "here, mark those entries as missing; if not, try the method pcp.";
    return { stopReason: "swallowed", warnings: [warning] };
  }
  if ((ending === "edge" || hasGaps(state.task.problem)) && hasLooseDirection(state)) {
    const warning =
      "One direction of the fit lies almost wholly on missing entries and outliers, so nothing " +
      "determines it. The rank may be too high.";
    return { stopReason: "unrecovered", warnings: [warning] };
  }
  return undefined;
}

/** The verdict on a state that is exact, except perhaps in a few lines; nothing if it is noisy. */
export function exactVerdict(state: State): Verdict | undefined {
  const { task, scales } = state;
  const lost = perAxis((axis) =>
    indicesWhere(scales[axis].length, (i) => scales[axis][i] > task.floor),
  );
  if (
    !isMostlyExact(state) ||
    AXES.some((axis) => lost[axis].length > MOST_LOST * scales[axis].length)
  ) {
    return undefined;
  }
  // Features determine a line even when none of its own entries agree.
  const warnings = freeAxes(task).flatMap((axis) =>
    warnOf(
      lineKind(axis),
      lost[axis],
      (lines) =>
        `The fit is exact except in ${lines}, where too few entries agree with it. The low-rank part there is a guess.`,
    ),
  );
  return { stopReason: warnings.length > 0 ? "unrecovered" : "exact", warnings };
}

/** The estimate, if the search has ended exactly. */
export function concludeExact(found: Found): Estimate | undefined {
  if (!isMostlyExact(found.state)) return undefined;
  const state = found.ending === "edge" ? withDoubtedRefitted(found.state) : found.state;
  const exact = exactVerdict(state);
  return exact && toEstimate(state.task, refineExact(state), objection(found) ?? exact);
}
