// What the pattern of missing entries leaves unknowable, whatever the method.
import { scaleRows } from "../linalg/arrange";
import { inner, symmetricEigen } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import { Residual } from "../linalg/residual";
import { filled, indicesWhere, largestSize, sum } from "../linalg/vector";
import { LEAST_SQUARES } from "../solver/influence";
import { nameLines, warnOf } from "../solver/warnings";
import type { Estimate } from "./estimate";
import { AXES, type Axis, lineKind, type Problem } from "./problem";

/** Marks with 1 the lines that have an entry at any marked position. */
function touching(lines: Residual, marks: Float64Array): Float64Array {
  const levels = { lines: filled(lines.lineCount, 1), positions: filled(lines.length, 1) };
  const design = new Matrix(lines.length, 0);
  return lines
    .regress({ levels, influence: LEAST_SQUARES, design, weights: marks })
    .weight.map(Math.sign);
}

/** The rows that no chain of shared columns links to the fullest row. */
function unlinkedRows({ data, rows, columns }: Problem): Uint32Array {
  const fullest = largestSize(rows.observed);
  const mustOverlap = rows.observed.every((count) => count === 0 || count + fullest > data.columns);
  if (mustOverlap || rows.basis || columns.basis) return new Uint32Array(0);

  const byRows = Residual.of(data);
  let linked: Float64Array = new Float64Array(data.rows);
  linked[rows.observed.indexOf(fullest)] = 1;
  for (let count = 0; count < sum(linked) && sum(linked) < data.rows;) {
    count = sum(linked);
    linked = touching(byRows, touching(byRows.turned(), linked));
  }
  return indicesWhere(data.rows, (i) => linked[i] === 0 && rows.observed[i] > 0);
}

function warnOfThinLines(problem: Problem, rank: number): string[] {
  return AXES.flatMap((axis) => {
    const { observed, basis } = problem[axis];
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
  });
}

/** Whether some combination of an axis's features is zero on every line that has entries. */
function hasUnseenFeature({ basis, observed }: Axis): boolean {
  if (!basis || !observed.includes(0)) return false;
  return (
    Math.min(...symmetricEigen(inner(scaleRows(basis, observed.map(Math.sign)), basis)).values) <
    1e-10
  );
}

function whyUndetermined(problem: Problem): string | undefined {
  const unlinked = unlinkedRows(problem);
  if (unlinked.length > 0) {
    return `No column has entries both in ${nameLines("row", unlinked)} and in the other rows, so the values filled in between the two groups are arbitrary.`;
  }
  const axis = AXES.find((name) => hasUnseenFeature(problem[name]));
  return (
    axis &&
    `Some ${lineKind(axis)} feature is seen only in ${axis} with no entries, so the low-rank part there is arbitrary.`
  );
}

export function withCoverageWarnings(problem: Problem, estimate: Estimate): Estimate {
  const warnings = [...estimate.warnings, ...warnOfThinLines(problem, estimate.left.columns)];
  const warning = whyUndetermined(problem);
  return warning
    ? { ...estimate, stopReason: "unrecovered", warnings: [warning, ...warnings] }
    : { ...estimate, warnings };
}
