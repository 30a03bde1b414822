// Puts a fit and its noise back into the units of the input.
import { scaleColumns, scaleRows } from "../../linalg/arrange";
import { median } from "../../linalg/statistics";
import { indicesWhere, reciprocals, tabulate } from "../../linalg/vector";
import { isBadRow } from "../../solver/scale";
import { warnOf } from "../../solver/warnings";
import type { Estimate, Verdict } from "../estimate";
import { asGiven, budgetAlong, perAxis } from "../problem";
import { exactNoise, type NoisyFit } from "./noise";
import { centred } from "./pooling";
import type { Task } from "./state";
import type { Weighting } from "./weighting";

/** Rows that hold little but noise, and far more of it than the spread of the others allows. */
function badRows({ problem }: Task, { scale, levels }: Weighting): Uint32Array {
  const { gains } = problem.rows;
  const { offsets, spread } = centred(
    tabulate(gains.length, (i) => Math.log(levels.rows[i] / gains[i])),
  );
  return indicesWhere(
    gains.length,
    (i) =>
      isBadRow(scale * levels.rows[i], Math.exp(offsets[i])) &&
      offsets[i] > 5 * spread &&
      levels.rows[i] > 3,
  );
}

export function toEstimate(task: Task, { fit, noise }: NoisyFit, verdict: Verdict): Estimate {
  const { problem, floor, rounding } = task;
  const units = perAxis((axis) => reciprocals(problem[axis].gains));
  const precision = Math.max(exactNoise(task).scale, rounding);
  const isExact = noise.scale === exactNoise(task).scale;
  const scale = Math.max(noise.scale, precision);

  // A rejected entry is predicted from the others, so the error of the fit adds to its noise.
  const { spent } = budgetAlong("rows", problem, fit.values.length);
  const rowNoise = tabulate(
    units.rows.length,
    (i) => Math.max(noise.levels.rows[i], precision / scale) * units.rows[i],
  );
  const typicalRow = median(rowNoise);
  const bad = badRows(task, noise);
  for (const row of bad) rowNoise[row] = typicalRow;

  const columnLevel = (j: number): number => noise.scale * noise.levels.columns[j];
  const inUnits = (level: number, j: number): number => level * units.columns[j] * typicalRow;
  const measured = tabulate(units.columns.length, (j) =>
    columnLevel(j) > floor ? inUnits(columnLevel(j), j) : NaN,
  );
  return {
    left: scaleRows(scaleColumns(fit.left, fit.values), units.rows),
    right: scaleRows(fit.right, units.columns),
    noiseLevels: {
      rows: tabulate(
        spent.length,
        (i) => rowNoise[i] / typicalRow / Math.sqrt(1 - Math.min(spent[i], 0.75)),
      ),
      columns: tabulate(units.columns.length, (j) =>
        inUnits(Math.max(columnLevel(j), precision), j),
      ),
    },
    noise: isExact ? 0 : median(measured) || 0,
    columnScales: tabulate(
      units.columns.length,
      (j) => units.columns[j] / Math.sqrt(noise.weights.columns[j]),
    ),
    precision,
    stopReason: verdict.stopReason,
    warnings: [
      ...verdict.warnings,
      ...warnOf(
        "row",
        asGiven(problem, "rows", bad),
        (rows) =>
          `The low-rank part explains little of ${rows}; most entries there are reported as outliers.`,
      ),
    ],
  };
}
