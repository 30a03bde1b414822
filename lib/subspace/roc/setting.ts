// The data and the options as every form of ROC-PCA takes them.
import { sideBySide, sliceColumns, transpose } from "../../linalg/arrange";
import { qr } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import { Residual } from "../../linalg/residual";
import { median } from "../../linalg/statistics";
import { completed, squaredLengths } from "../../model/subspace";
import type { Problem } from "../estimate";
import type { RocSettings } from "../options";
import type { Search } from "./alternate";

/** The cost resolves a turn of the subspace only to about the root of the machine's precision. */
const FINEST_TOLERANCE = 1e-7;
/** In median distances from the centre. */
const FARTHEST = 10;

export interface Setting extends Search {
  readonly problem: Problem;
  readonly sequential?: boolean;
  /** The rows times `gains`. */
  readonly tamed: Matrix;
  readonly gains: Float64Array;
}

/**
 * A wild row would drown the others in the first mean, and in the cost's rounding. Pulled in along
 * its ray, it is as plain an outlier as before.
 */
export function settingOf(problem: Problem, options: RocSettings): Setting {
  const rows = Residual.of(problem.data);
  const lengths = squaredLengths(rows).map(Math.sqrt);
  const farthest = FARTHEST * (median(lengths) || 1);
  const gains = lengths.map((length) => Math.min(farthest / length, 1));
  return {
    ...options,
    problem,
    tamed: completed(rows.withLines({ gains })),
    gains,
    tolerance: Math.max(options.tolerance ?? 0, FINEST_TOLERANCE),
    floor: Math.max(problem.floor, 100 * FINEST_TOLERANCE),
    random: problem.random,
  };
}

/** For wide data, an orthonormal basis that spans the rows. A loss on rows sees nothing outside it. */
export const rowSpanOf = (data: Matrix): Matrix | undefined =>
  data.rows < data.columns ? qr(transpose(data)).q : undefined;

/** An orthonormal basis of what an orthonormal basis leaves out. Householder QR completes it. */
export function complementOf(basis: Matrix): Matrix {
  const { rows, columns } = basis;
  return sliceColumns(qr(sideBySide(basis, new Matrix(rows, rows - columns))).q, columns, rows);
}
