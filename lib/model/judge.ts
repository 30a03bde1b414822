// What says, of each cell, what it should be and how sure that is.
import { sliceRows } from "../linalg/arrange";
import type { Forecast, Standards } from "../linalg/cells";
import { asColumn } from "../linalg/columns";
import { outer } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import type { Levels } from "../linalg/residual";
import { type Data, rowsABlock } from "../linalg/source";
import { chiSquareQuantile } from "../linalg/statistics";
import { filled } from "../linalg/vector";
import { unlimited } from "./factor/limits";

export type ReadRows = (start: number, end: number) => Matrix;

export interface Judge {
  readonly standards: Pick<Standards, "widths" | "limits" | "stuck">;
  /** How many of its rows to judge at once. */
  blockRows(data: Data): number;
  /** For consecutive rows of the data, which `read` gives. */
  forecast(read: ReadRows, start: number, end: number): Forecast;
  /** For each column, the half-width of an interval of this probability, in spreads. */
  halfWidths(level: number): Float64Array;
}

/** Expects left · rightᵀ, with Gaussian noise that runs along the rows. */
export const plainJudge = (left: Matrix, right: Matrix, noise: Levels): Judge => ({
  standards: { widths: filled(right.rows, 1), limits: unlimited(right.rows) },
  blockRows: rowsABlock,
  forecast: (_, start, end) => ({
    expected: outer(sliceRows(left, start, end), right),
    spreads: outer(asColumn(noise.lines.subarray(start, end)), asColumn(noise.positions)),
  }),
  halfWidths: (level) => filled(right.rows, Math.sqrt(chiSquareQuantile(level, 1))),
});
