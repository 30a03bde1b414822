export { decomposeSync } from "./decompose";
export { decompose } from "./runtime/decompose";
export { Matrix } from "./linalg/matrix";
export { loadModel } from "./model/decomposition";
export { readMatrix, writeMatrix } from "./io";

export type { StopReason } from "./decompose/estimate";
export type { DecomposeOptions } from "./decompose/options";
export type { Decomposition } from "./decompose/result";
export type { ErrorCode, RpcaError } from "./errors";
export type { Labels, ReadOptions, Table } from "./io/table";
export type { MatrixLike } from "./linalg/input";
export type { DecompositionModel, RowScores, Split } from "./model/decomposition";
export type { Outlier } from "./model/parts";
export type { Progress } from "./solver/driver";
