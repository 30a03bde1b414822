// Checks what is passed to a model against its shape.
import { isRecords, keyedSync, type Records } from "../io/keyed";
import { type MatrixLike, requireCount, toFiniteMatrix, toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { checkOptions, type Checks } from "../solver/options";

/** Objects are matched to the model's keys, if it has any. It gives the keys of objects. */
export function readRows(
  rows: MatrixLike | Records,
  model: { readonly columns: number; readonly keys?: readonly string[] },
): [data: Matrix<Values>, keys?: readonly string[]] {
  const keyed = isRecords(rows) ? keyedSync(rows, model.keys) : undefined;
  const data = toNonEmptyMatrix(keyed?.table ?? rows, "data");
  requireCount("data", data.columns, model.columns, "columns, as the model has");
  return [data, keyed?.keys];
}

export function readScores(scores: MatrixLike, model: { readonly rank: number }): Matrix {
  const matrix = toFiniteMatrix(scores, "scores");
  requireCount("scores", matrix.columns, model.rank, "columns, one for each component");
  return matrix;
}

export interface UpdateOptions {
  /** The number of rows after which a row counts for half. Nothing fades when it is left out. */
  readonly halfLife?: number;
}

export const UPDATE_CHECKS: Checks<UpdateOptions> = {
  halfLife: {
    expected: "a number of rows above 0",
    accepts: (value) => typeof value === "number" && value > 0,
  },
};

export function readHalfLife(options: UpdateOptions): number {
  checkOptions(options, UPDATE_CHECKS, "update");
  return options.halfLife ?? Infinity;
}
