// A call of `robustPca`, checked and reduced to plain data that can cross to a worker thread.
import { mismatch, RpcaError } from "../errors";
import { toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { checkMethodOptions } from "../solver/options";
import { conflictIn, OPTION_CHECKS, type RobustPcaOptions } from "./options";

export interface PcaJob {
  readonly data: Matrix<Values>;
  /** Without `signal` and `onProgress`. */
  readonly options: RobustPcaOptions;
}

export function createPcaJob(input: unknown, options: RobustPcaOptions): PcaJob {
  checkMethodOptions(options, OPTION_CHECKS, "trimmed");
  const conflict = conflictIn(options);
  if (conflict) throw new RpcaError("RPCA_INVALID_OPTION", conflict);

  const data = toNonEmptyMatrix(input, "data");
  if (data.columns < 2) throw mismatch("RPCA_INVALID_INPUT", "data", "at least 2 columns", "1");
  return { data, options: { ...options, signal: undefined, onProgress: undefined } };
}
