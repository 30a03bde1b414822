// Takes a finished search to an estimate, and decides what can honestly be claimed for it.
import { Residual } from "../../linalg/residual";
import { entryCount } from "../../linalg/source";
import { quantile } from "../../linalg/statistics";
import { filled, indicesWhere, norm, sum } from "../../linalg/vector";
import { warnOf } from "../../solver/warnings";
import type { Estimate, Verdict } from "../estimate";
import { asGiven, AXES, type AxisName, hasGaps, lineKind, perAxis } from "../problem";
import { toEstimate } from "./estimate";
import { leastSupportedDirection, withoutNeedless, withoutUnsupported } from "./needless";
import { exactNoise, type NoisyFit } from "./noise";
import { polish } from "./polish";
import { type Found, search, supportedRank } from "./search";
import { type Search, settle } from "./settle";
import { givenNoise, isMostlyExact, measure, rankOf, type State, typicalScale } from "./state";
import { alternate } from "./step";
import { freeAxes, withDoubtedRefitted, withStraysRefitted } from "./strays";
import { fittedEntries } from "./verify";

/** With more than this share of lines astray, the data is noisy there rather than exact. */
const MOST_LOST = 0.2;
const MOST_REFINEMENTS = 8;
/** Beside entries of size 1: residuals too large to be trusted as noise, and ones that are no fit. */
const LOUDEST_NOISE = 0.7;
const POOR_FIT = 0.3;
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
      asGiven(task.problem, axis, lost[axis]),
      (lines) =>
        `The fit is exact except in ${lines}, where too few entries agree with it. The low-rank part there is a guess.`,
    ),
  );
  return { stopReason: warnings.length > 0 ? "unrecovered" : "exact", warnings };
}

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
  if (
    isQuiet ||
    rankOf(state) === 0 ||
    typicalScale(state) <= 2 * givenNoise(state.task) ||
    state.task.leastScale
  ) {
    return { stopReason: "noise-floor", warnings: [] };
  }
  const warning =
    "What the low-rank part leaves over is large beside the data: there may be too many errors, " +
    "or too high a rank, to separate. If it is really noise, give its level as `noise`.";
  return { stopReason: "unrecovered", warnings: [warning] };
}

function* tidied({ state, ending }: Found): Search<State> {
  if (ending === "edge") return withDoubtedRefitted(state);
  return ending === "gradual" && hasGaps(state.task.problem)
    ? yield* withoutUnsupported(state)
    : state;
}

export function* conclude(found: Found): Search<Estimate> {
  const state = yield* tidied(found);
  const { task } = state;
  const exact = exactVerdict(state);
  if (exact) return toEstimate(task, refineExact(state), objection(found) ?? exact);

  const polished = yield* polish(state);
  if (polished.noise.scale < 0.3 * typicalScale(state)) {
    // The search had been held up short of the noise, so it may have more to find.
    const lower = yield* settle(measure(task, polished.fit), task.rank === undefined);
    if (typicalScale(lower) < 0.5 * typicalScale(state)) {
      return yield* conclude(yield* search(lower, supportedRank(task.problem)));
    }
  }
  // Rejecting outliers can cut the ground from under a direction that clipping had kept in check.
  const isUnchanged =
    polished.fit.values.length === rankOf(state) &&
    polished.noise.scale > 0.7 * typicalScale(state);
  const final = {
    ...found,
    state: isUnchanged ? { ...state, fit: polished.fit } : measure(task, polished.fit),
  };
  const against = objection(final);
  const smaller =
    against?.stopReason === "unrecovered" &&
    task.rank === undefined &&
    (yield* withoutNeedless(final.state));
  if (smaller) return yield* conclude({ ...found, state: smaller });
  return toEstimate(task, withStraysRefitted(task, polished), against ?? noisyVerdict(state));
}
