import { svd } from "../linalg/dense";
import type { MatrixLike } from "../linalg/input";
import { withPositiveLeads } from "../linalg/low-rank";
import type { Matrix } from "../linalg/matrix";
import { BUILDER_CHECKS, type FeatureBuilderOptions, readSignals, requireAtMost } from "./signals";

/** The leading singular vectors of clean, complete training data, as orthonormal columns. */
export function svdFeatures(data: MatrixLike, options: FeatureBuilderOptions): Matrix {
  const signals = readSignals(data, options, BUILDER_CHECKS, "svdFeatures");
  requireAtMost(
    "count",
    options.count,
    Math.min(signals.rows, signals.columns),
    "the shorter side of the data",
  );
  return withPositiveLeads(svd(signals, options.count)).right;
}
