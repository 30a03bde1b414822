export { decompose, decomposeSync } from "./runtime/decompose";
export { splitFile } from "./runtime/file";
export { ksvdFeatures } from "./features/ksvd";
export { svdFeatures } from "./features/svd";
export { Matrix } from "./linalg/matrix";
export { loadModel } from "./model/decomposition";
export { readMatrix, writeMatrix } from "./io";

export type { StopReason } from "./decompose/estimate";
export type { DecomposeOptions } from "./decompose/options";
export type { Decomposition } from "./decompose/result";
export type { ErrorCode, RpcaError } from "./errors";
export type { KsvdOptions } from "./features/ksvd";
export type { FeatureBuilderOptions } from "./features/signals";
export type { Labels, ReadOptions, Table } from "./io/table";
export type { MatrixLike } from "./linalg/input";
export type { DecompositionModel, RowScores, Split } from "./model/decomposition";
export type { Blocked, Outlier, RowBlock } from "./model/parts";
export type { Progress } from "./solver/driver";
