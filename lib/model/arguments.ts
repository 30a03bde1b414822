// Checks what is passed to a model against its shape.
import { type MatrixLike, requireCount, toFiniteMatrix, toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";

export function readRows(rows: MatrixLike, model: { readonly columns: number }): Matrix<Values> {
  const data = toNonEmptyMatrix(rows, "data");
  requireCount("data", data.columns, model.columns, "columns, as the model has");
  return data;
}

export function readScores(scores: MatrixLike, model: { readonly rank: number }): Matrix {
  const matrix = toFiniteMatrix(scores, "scores");
  requireCount("scores", matrix.columns, model.rank, "columns, one for each component");
  return matrix;
}
