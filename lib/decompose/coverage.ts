// What the pattern of missing entries leaves unknowable, whatever the method.
import { gram, symmetricEigen } from "../linalg/dense";
import { indicesWhere, pick, sum } from "../linalg/vector";
import { unlinkedRows } from "../solver/links";
import { type Warning, warnOf } from "../solver/warnings";
import { type Bridge, whyUntied } from "./bridge";
import { countKept, type Estimate } from "./estimate";
import { AXES, type Axis, type AxisName, lineKind, type Problem } from "./problem";

/** Lines that keep less than this share of their entries may be fitted on one side of a cut alone. */
const LEAST_KEPT = 0.8;

export function warnOfThinLines(
  axis: AxisName,
  { observed, basis }: Pick<Axis, "observed" | "basis">,
  rank: number,
): Warning[] {
  const empty = indicesWhere(observed.length, (i) => observed[i] === 0);
  const few = indicesWhere(
    observed.length,
    (i) => !basis && observed[i] > 0 && observed[i] <= rank,
  );
  const filling = basis ? "comes from the features alone" : "is zero";
  return [
    ...warnOf(
      lineKind(axis),
      empty,
      (lines) => `Every entry of ${lines} is missing; the low-rank part there ${filling}.`,
    ),
    ...warnOf(
      lineKind(axis),
      few,
      (lines) =>
        `There are too few entries in ${lines} to check a fit of rank ${rank}; no outlier can be found there.`,
    ),
  ];
}

/** Whether some combination of an axis's features is zero on every line that has entries. */
function hasUnseenFeature({ basis, observed }: Axis): boolean {
  if (!basis || !observed.includes(0)) return false;
  return Math.min(...symmetricEigen(gram(basis, observed.map(Math.sign))).values) < 1e-10;
}

function whyUndetermined(problem: Problem): Warning | undefined {
  const { data, rows, columns } = problem;
  const unlinked = (rows.basis ?? columns.basis) ? undefined : unlinkedRows(data, rows.observed);
  if (unlinked?.length) {
    return warnOf(
      "row",
      unlinked,
      (lines) =>
        `No column has entries both in ${lines} and in the other rows, so the values filled in between the two groups are arbitrary.`,
    )[0];
  }
  const axis = AXES.find((name) => hasUnseenFeature(problem[name]));
  return (
    axis &&
    `Some ${lineKind(axis)} feature is seen only in ${axis} with no entries, so the low-rank part there is arbitrary.`
  );
}

function whyFillsDrift(problem: Problem, estimate: Estimate): Warning | undefined {
  const agrees = ({ axis, lines }: Bridge): boolean => {
    const kept = countKept(problem.data, estimate)[axis === "rows" ? "lines" : "positions"];
    return sum(pick(kept, lines)) >= LEAST_KEPT * sum(pick(problem[axis].observed, lines));
  };
  return whyUntied(
    problem,
    estimate.left.columns,
    "the values filled in between the parts are a guess",
    agrees,
  );
}

export function withCoverageWarnings(problem: Problem, estimate: Estimate): Estimate {
  const thin = AXES.flatMap((axis) => warnOfThinLines(axis, problem[axis], estimate.left.columns));
  const warnings = [...estimate.warnings, ...thin];
  const warning = whyUndetermined(problem) ?? whyFillsDrift(problem, estimate);
  return warning
    ? { ...estimate, stopReason: "unrecovered", warnings: [warning, ...warnings] }
    : { ...estimate, warnings };
}
