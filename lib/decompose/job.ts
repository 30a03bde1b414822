// A call of `decompose`, checked and reduced to plain data that can cross to a worker thread.
import { mismatch, RpcaError } from "../errors";
import { requireCount, toFiniteMatrix, toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { ANYTHING, checkOption, checkOptions, oneOf, requireObject } from "../solver/options";
import { conflictIn, type DecomposeOptions, type FeatureOptions, OPTION_CHECKS } from "./options";
import { type AxisName, type Features, lineKind } from "./problem";

export interface Job {
  readonly data: Matrix<Values>;
  /** Without `signal` and `onProgress`, and with the features as matrices. */
  readonly options: DecomposeOptions & Features;
}

function readFeatures(given: unknown, axis: AxisName, data: Matrix<Values>): Matrix | undefined {
  if (given === undefined) return undefined;
  const name = `${lineKind(axis)}Features`;
  const features = toFiniteMatrix(given, name);
  requireCount(name, features.rows, data[axis], `rows, one for each ${lineKind(axis)} of the data`);
  if (features.data.every((value) => value === 0)) {
    throw mismatch(
      "RPCA_INVALID_INPUT",
      name,
      "at least one feature that is not all zeros",
      "none",
    );
  }
  return features;
}

export function createJob(input: unknown, options: DecomposeOptions): Job {
  requireObject(options satisfies object);
  checkOption("method", options.method, oneOf(...Object.keys(OPTION_CHECKS)));
  const method = options.method ?? "adaptive";
  checkOptions(options, { method: ANYTHING, ...OPTION_CHECKS[method] }, `the method ${method}`);

  const conflict = conflictIn(options);
  if (conflict) throw new RpcaError("RPCA_INVALID_OPTION", conflict);

  const data = toNonEmptyMatrix(input, "data");
  const { rowFeatures, columnFeatures } = options as FeatureOptions;
  return {
    data,
    options: {
      ...options,
      signal: undefined,
      onProgress: undefined,
      rowFeatures: readFeatures(rowFeatures, "rows", data),
      columnFeatures: readFeatures(columnFeatures, "columns", data),
    },
  };
}
