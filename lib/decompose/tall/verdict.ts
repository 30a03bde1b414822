// What is said of a file's rows, when only a sample of them was fitted.
import { indicesWhere } from "../../linalg/vector";
import type { ModelData } from "../../model/format";
import { misfitCutoff } from "../../model/new-rows";
import { type Warning, warnOf, warnOfBadRows } from "../../solver/warnings";
import { warnOfThinLines } from "../coverage";
import { type Estimate, hasConverged, type Verdict } from "../estimate";

/** The misfit of a row that is all error. An exact fit's unit is only rounding, which varies as much. */
const LOST = 10;
/** In multiples of the misfit that ordinary rows stay within. */
const UNUSUAL = 1.5;

/** The misfit beyond which a row may hold something that the model lacks. */
export const misfitLimit = (model: ModelData): number =>
  model.noise > 0 ? Math.min(UNUSUAL * misfitCutoff(model), LOST) : LOST;

export const rowsBeyond = (misfit: ArrayLike<number>, limit: number): Uint32Array =>
  indicesWhere(misfit.length, (i) => misfit[i] > limit);

const isAboutRows = (warning: Warning): boolean =>
  typeof warning !== "string" && warning.kind === "row";

const inFileRows = (warning: Warning, sample: Uint32Array): Warning =>
  typeof warning === "string" || warning.kind !== "row"
    ? warning
    : { ...warning, indices: warning.indices.map((row) => sample[row]) };

export interface Evidence {
  readonly sample: Uint32Array;
  /** Of each of the file's rows. */
  readonly observed: Float64Array;
  readonly misfit: Float32Array;
  /** The rows that the model does not fit, if they have a pattern of their own. */
  readonly missed: Uint32Array;
}

/** The sample's warnings about rows give way to those about all the rows, unless they say why it failed. */
export function verdictOnAll(estimate: Estimate, evidence: Evidence): Verdict {
  const { sample, observed, misfit, missed } = evidence;
  const lost = rowsBeyond(misfit, LOST);
  const isExact = estimate.noise === 0;
  const objections = warnOf(
    "row",
    isExact ? lost : missed,
    (rows) =>
      `The budget had room to fit ${sample.length} of the rows, and their model does not fit ${rows}. The low-rank part there is a guess.`,
  );
  const [reason] = hasConverged(estimate) ? [] : estimate.warnings;
  const keepsReason = !hasConverged(estimate) && isAboutRows(reason) && objections.length === 0;
  return {
    stopReason:
      hasConverged(estimate) && objections.length > 0 ? "unrecovered" : estimate.stopReason,
    warnings: [
      ...objections,
      ...(keepsReason ? [inFileRows(reason, sample)] : []),
      ...estimate.warnings.filter((warning) => !isAboutRows(warning)),
      ...(objections.length > 0 ? [] : warnOfBadRows(lost)),
      ...warnOfThinLines("rows", { observed }, estimate.left.columns),
    ],
  };
}
