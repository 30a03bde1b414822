// Classical PCA of some of the rows. Nothing of the long side squared is ever allocated.
import { sliceColumns } from "../../linalg/arrange";
import { indicator, scatter, standardise, weightedMean } from "../../linalg/columns";
import { inner, outer, qr, svd, symmetricEigen } from "../../linalg/dense";
import { denseOperator, truncatedSvd } from "../../linalg/krylov";
import type { Matrix } from "../../linalg/matrix";
import { Random } from "../../linalg/random";
import { Residual } from "../../linalg/residual";
import { quantile } from "../../linalg/statistics";
import { filled, sum, tabulate } from "../../linalg/vector";
import { squaredLengths } from "../../model/subspace";
import type { Components } from "../estimate";

/** Beyond this short side, a Krylov method finds the leading axes sooner than LAPACK finds all. */
const LARGEST_DENSE = 640;
const KRYLOV_DEPTH = 10;
const SPARE_VECTORS = 10;
export const RESOLUTION = 1e-13;

export interface Spectrum {
  readonly rows: number;
  readonly columns: number;
  /** The leading ones, or all. */
  readonly variances: Float64Array;
  readonly total: number;
  /** Of the largest variance: the share below which the others are rounding error. */
  readonly resolution: number;
}

export interface Axes extends Spectrum {
  leading(rank: number): Components;
}

/** The variance outside the leading components, summed without them where that can be done. */
export function varianceBeyond(
  { rows, columns, variances, total }: Spectrum,
  rank: number,
): number {
  const isWhole = variances.length >= Math.min(rows, columns);
  return isWhole ? sum(variances.subarray(rank)) : total - sum(variances.subarray(0, rank));
}

interface Eigenpairs {
  readonly squares: Float64Array;
  readonly total: number;
  readonly resolution?: number;
  vectors(rank: number): Matrix;
}

function ofScatter(matrix: Matrix): Eigenpairs {
  const { values, vectors } = symmetricEigen(matrix);
  return { squares: values, total: sum(values), vectors: (rank) => sliceColumns(vectors, 0, rank) };
}

/** Slower than by way of the scatter, whose squares would drown all but the largest columns. */
function bySvd(centred: Matrix): Eigenpairs {
  const { values, right } = svd(centred);
  const squares = values.map((value) => value ** 2);
  const vectors = (rank: number): Matrix => sliceColumns(right, 0, rank);
  return { squares, total: sum(squares), resolution: RESOLUTION ** 2, vectors };
}

function hasUnequalColumns(matrix: Matrix): boolean {
  const squares = tabulate(matrix.rows, (j) => matrix.get(j, j) || NaN);
  return quantile(squares, 1) * RESOLUTION > 1e-5 * quantile(squares, 0.25);
}

function ofWideRows(centred: Matrix): Eigenpairs {
  const pairs = ofScatter(outer(centred, centred));
  return { ...pairs, vectors: (rank) => qr(inner(centred, pairs.vectors(rank))).q };
}

function byKrylov(centred: Matrix, count: number): Eigenpairs {
  // The same start each time, so that a change of axes means a change of rows.
  const { values, right } = truncatedSvd(
    denseOperator(centred),
    count,
    KRYLOV_DEPTH,
    new Random(0),
  );
  return {
    squares: values.map((value) => value ** 2),
    total: sum(squaredLengths(Residual.of(centred))),
    vectors: (rank) => sliceColumns(right, 0, rank),
  };
}

/** @param wanted How many axes are needed at the least. Infinity asks for all, exactly. */
export function principalAxes(data: Matrix, rows: Uint32Array, wanted: number): Axes {
  const { columns } = data;
  const center = weightedMean(data, indicator(data.rows, rows));
  const centred = (): Matrix => standardise(data, rows, center, filled(columns, 1));
  const short = Math.min(rows.length, columns);
  const count = wanted + SPARE_VECTORS;

  let pairs: Eigenpairs;
  if (short > Math.max(LARGEST_DENSE, 2 * KRYLOV_DEPTH * count)) pairs = byKrylov(centred(), count);
  else if (rows.length < columns) pairs = ofWideRows(centred());
  else {
    const squares = scatter(data, rows, center);
    pairs = hasUnequalColumns(squares) ? bySvd(centred()) : ofScatter(squares);
  }

  const { resolution = RESOLUTION } = pairs;
  const freedom = Math.max(rows.length - 1, 1);
  const variances = tabulate(pairs.squares.length, (k) => Math.max(pairs.squares[k], 0) / freedom);
  return {
    rows: rows.length,
    columns,
    variances,
    total: pairs.total / freedom,
    resolution,
    leading: (rank) => ({
      center,
      loadings: pairs.vectors(rank),
      variances: tabulate(rank, (k) =>
        variances[k] > resolution * variances[0] ? variances[k] : 0,
      ),
    }),
  };
}
