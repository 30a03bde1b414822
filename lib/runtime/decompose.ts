import { types } from "node:util";
import { createJob } from "../decompose/job";
import type { DecomposeOptions } from "../decompose/options";
import { Decomposition } from "../decompose/result";
import type { MatrixLike } from "../linalg/input";
import { Matrix, type Values } from "../linalg/matrix";
import { runOnPool } from "./pool";

function inSharedMemory(matrix: Matrix<Values>): Matrix<Values> {
  const { rows, columns, data } = matrix;
  if (types.isSharedArrayBuffer(data.buffer)) return matrix;
  const buffer = new SharedArrayBuffer(data.byteLength);
  const shared = types.isFloat32Array(data) ? new Float32Array(buffer) : new Float64Array(buffer);
  shared.set(data);
  return new Matrix(rows, columns, shared);
}

/**
 * Separates a matrix into a low-rank part and gross errors, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. It is copied unless in shared memory.
 */
export async function decompose(
  data: MatrixLike,
  options: DecomposeOptions = {},
): Promise<Decomposition> {
  const job = createJob(data, options);
  const shared = inSharedMemory(job.data);
  return new Decomposition(shared, await runOnPool({ ...job, data: shared }, options));
}
