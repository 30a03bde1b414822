// The principal components of the trusted rows, with their gaps and bad cells filled.
import { add, scaleColumns, sliceColumns, submatrix } from "../../linalg/arrange";
import { asColumn, standardise } from "../../linalg/columns";
import { inner, multiply, outer, svd, symmetricEigen } from "../../linalg/dense";
import { projectOut } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { clamp } from "../../linalg/statistics";
import { allIndices, filled, norm, sum, tabulate } from "../../linalg/vector";
import type { Components } from "../estimate";
import { type Axes, principalAxes, type Spectrum } from "../shared/axes";
import { distinctColumns } from "../shared/distinct-columns";
import { chooseRank, leavesNoNoise, rankBeforeFaintTail } from "../shared/rank";

/** More axes than are wanted converge faster, and at once if they span the columns. */
export const LEAST_AXES = 48;
const FLAT = 1.5;
const MOST_PASSES = 6;
/** In radians. */
const SMALL_TURN = 1e-3;

/** How a table came to be, where that shapes its spectrum. */
export interface Making {
  /** The directions that have no variance by construction. */
  readonly bound: number;
  /** The share of the cells that were given, and the components that filled the others. */
  readonly givenShare: number;
  readonly fillers: number;
}

/** 0 when no component stands above the noise. */
export function suggestedRank(
  data: Matrix,
  floor: number,
  { bound, givenShare, fillers }: Making,
): number {
  const rows = allIndices(data.rows);
  const distinct = distinctColumns(data, rows, floor);
  const columns = distinct.length - bound;
  if (columns < 2) return Math.max(columns, 0);
  const axes = principalAxes(submatrix(data, rows, distinct), rows, LEAST_AXES);
  // Filled cells echo the components that filled them, even ones that are only noise in these rows.
  const variances = axes.variances
    .subarray(0, columns)
    .map((variance, k, all) =>
      k < fillers ? Math.max(variance * givenShare, all.at(fillers) ?? 0) : variance,
    );
  const total = axes.total - sum(axes.variances) + sum(variances);
  const spectrum = { ...axes, columns, variances, total };
  const keepsAll =
    distinct.length < data.columns && leavesNoNoise(spectrum, chooseRank(spectrum, floor));
  return keepsAll ? columns : rankOfSpectrum(spectrum, floor);
}

export function rankOfSpectrum(spectrum: Spectrum, floor: number): number {
  const rank = chooseRank(spectrum, floor);
  // Columns that are computed from others add directions with no noise, beside which the noise stands out.
  return (
    (5 * rank >= spectrum.columns && rankBeforeFaintTail(spectrum.variances.subarray(0, rank))) ||
    rank
  );
}

/** One step of subspace iteration, with Nyström's approximation of the covariance. */
function stepped(
  { center, loadings, variances }: Components,
  blocks: Iterable<Matrix>,
): Components {
  // White scores keep their digits beside a huge column.
  const least = 1e-26 * variances[0] || 1;
  const toWhite = scaleColumns(
    loadings,
    variances.map((each) => 1 / Math.sqrt(Math.max(each, least))),
  );
  const ones = filled(center.length, 1);
  let [sums, cross, count] = [
    new Matrix(center.length, 1),
    new Matrix(center.length, variances.length),
    0,
  ];
  for (const block of blocks) {
    const centred = standardise(block, allIndices(block.rows), center, ones, block);
    sums = add(sums, inner(centred, asColumn(filled(block.rows, 1))));
    cross = add(cross, inner(centred, multiply(centred, toWhite)));
    count += block.rows;
  }
  cross = add(cross, outer(sums, inner(toWhite, sums)), -1 / count);
  const { values, vectors } = symmetricEigen(inner(toWhite, cross));
  const roots = values.map((value) =>
    value > 1e-9 * values[0] ? (value * (count - 1)) ** -0.5 : 0,
  );
  const axes = svd(multiply(cross, scaleColumns(vectors, roots)));
  return {
    center: tabulate(center.length, (j) => center[j] + sums.data[j] / count),
    loadings: axes.left,
    variances: axes.values.map((value) => value ** 2),
  };
}

/** Takes a sample's axes to those of all the rows, which `blocks` goes through. It overwrites them. */
export function ofAllRows(sample: Axes, rank: number, blocks: () => Iterable<Matrix>): Components {
  const { variances, columns } = sample;
  const most = Math.min(Math.max(LEAST_AXES, 2 * rank), variances.length);
  // Axes within a flat floor of noise speed nothing up.
  const floor = variances.findIndex((each) => each <= FLAT * variances[most - 1]);
  const width = most < columns ? clamp(floor + 1, Math.min(2 * rank, most), most) : most;
  let axes = sample.leading(width);
  for (let pass = 0, turn = Infinity; pass < MOST_PASSES && turn > SMALL_TURN; pass++) {
    const before = sliceColumns(axes.loadings, 0, rank);
    axes = stepped(axes, blocks());
    const move = norm(projectOut(before, sliceColumns(axes.loadings, 0, rank)).data);
    turn = width < columns ? (move * axes.variances[width - 1]) / axes.variances[rank - 1] : 0;
  }
  return {
    ...axes,
    loadings: sliceColumns(axes.loadings, 0, rank),
    variances: axes.variances.slice(0, rank),
  };
}
