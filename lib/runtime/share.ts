import { types } from "node:util";
import { Matrix, type Values } from "../linalg/matrix";

export function inSharedMemory(matrix: Matrix<Values>): Matrix<Values> {
  const { rows, columns, data } = matrix;
  if (types.isSharedArrayBuffer(data.buffer)) return matrix;
  const buffer = new SharedArrayBuffer(data.byteLength);
  const shared = types.isFloat32Array(data) ? new Float32Array(buffer) : new Float64Array(buffer);
  shared.set(data);
  return new Matrix(rows, columns, shared);
}
