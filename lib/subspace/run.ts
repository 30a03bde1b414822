// Runs a job on the calling thread.
import { withThreads } from "../linalg/threads";
import { indicesWhere } from "../linalg/vector";
import { assess, type Assessment, flagged } from "../model/assess";
import type { PrincipalData } from "../model/principal-format";
import { type Controls, drive, type Progress } from "../solver/driver";
import { type Cloud, createCloud } from "./cloud";
import type { PcaStopReason } from "./estimate";
import type { PcaJob } from "./job";
import {
  type Objection,
  objectionTo,
  warnOfFaintComponents,
  warnOfFit,
  warnOfGaps,
  warnOfNeglect,
  warnOfQuietRows,
  warnOfRepeats,
  warnOfUnits,
} from "./judge";
import { checkLimits } from "./limits";
import { startMethod } from "./methods";
import type { RobustPcaOptions, RocSettings } from "./options";
import { modelOf } from "./summarise";

/** ROC-PCA cools each of its starts, in each of its batches, over a hundred short iterations. */
const defaultLimit = (method: string): number => (method.startsWith("roc") ? 50_000 : 1000);

/** Plain data, which can come back from a worker thread. */
export interface PcaOutcome {
  readonly model: PrincipalData;
  readonly rows: Assessment;
  readonly outlyingness?: Float64Array;
  readonly stopReason: PcaStopReason;
  readonly warnings: readonly string[];
  readonly history: readonly Progress[];
}

function inCloudUnits(options: RobustPcaOptions, { unit }: Cloud): RobustPcaOptions {
  const { lambda } = options as RocSettings;
  return lambda === undefined
    ? options
    : ({ ...options, lambda: lambda / unit } as RobustPcaOptions);
}

function inUserRows(values: Float64Array, { sourceRows, unit }: Cloud, rows: number): Float64Array {
  const placed = new Float64Array(rows);
  sourceRows.forEach((row, k) => (placed[row] = values[k] * unit));
  return placed;
}

/** When most rows have a bad cell, having one does not make a row an outlier. */
function hasCommonBadCells(model: PrincipalData, rows: Assessment): boolean {
  const within = (distances: Float64Array): number =>
    indicesWhere(distances.length, (i) => distances[i] <= model.orthogonalCutoff).length;
  return within(rows.wholeDistances) < within(rows.mendedDistances) / 2;
}

const cutShort = (limit: number): Objection => ({
  stopReason: "max-iterations",
  warning: `Stopped at the limit of ${limit} iterations, before converging.`,
});

const COMMON_BAD_CELLS =
  "Most rows have a few bad cells, so distances leave such cells out. decompose, or the model's split, lists them.";

export function runPcaJob(
  { data, options }: PcaJob,
  { signal, onProgress }: Pick<Controls, "signal" | "onProgress">,
): PcaOutcome {
  return withThreads(options.threads, () => {
    const { method = "trimmed", maxIterations = defaultLimit(method) } = options;
    const cloud = createCloud(data, options);
    checkLimits(cloud.data, options);
    const steps = startMethod(cloud, inCloudUnits(options, cloud));
    const { result, history, finished } = drive(steps, { maxIterations, signal, onProgress });

    // The published methods score each row as it stands, as their papers and other programs do.
    const plain = modelOf(cloud, result, method);
    const rows = assess(plain, data, method === "trimmed");
    const model = { ...plain, ignoresBadCells: hasCommonBadCells(plain, rows) };
    const outliers = flagged(model, rows);

    const objection = finished
      ? objectionTo(cloud, result, outliers, method)
      : cutShort(maxIterations);
    const stopReason = objection?.stopReason ?? (model.noise === 0 ? "exact" : "stable");
    const hasNoSignal = options.rank === undefined && result.suggestedRank === 0;
    const warnings = [
      ...(objection ? [objection.warning] : []),
      ...warnOfFit(model.deviations, outliers.length / data.rows, hasNoSignal),
      ...(model.ignoresBadCells ? [COMMON_BAD_CELLS] : []),
      ...(options.rank === undefined ? warnOfFaintComponents(result, data.columns) : []),
      ...warnOfRepeats(cloud),
      ...(method === "trimmed" && model.noise > 0
        ? warnOfQuietRows(cloud, result, rows.mendedDistances)
        : []),
      ...warnOfNeglect(result),
      ...warnOfUnits(cloud),
      ...warnOfGaps(cloud, data.rows),
    ];
    const outlyingness = result.outlyingness && inUserRows(result.outlyingness, cloud, data.rows);
    return { model, rows, outlyingness, stopReason, warnings, history };
  });
}
