// ROBPCA: Hubert, Rousseeuw and Vanden Branden (2005), with the defaults of R's rrcov.
import { pickRows, subtract } from "../linalg/arrange";
import { mcdSpreads, type Spreads } from "../linalg/columns";
import { outer } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import type { Random } from "../linalg/random";
import { clamp } from "../linalg/statistics";
import { indicesWhere, tabulate } from "../linalg/vector";
import { project, scoresOn } from "../model/subspace";
import type { Components, Estimate, Problem } from "./estimate";
import { leastRows } from "./limits";
import type { RobpcaOptions } from "./options";
import { principalAxes } from "./shared/axes";
import { smallest } from "./shared/concentration";
import { byMcd, medianCutoff, squaredCutoff, withCutoff } from "./shared/cutoffs";
import { mcd, orderWithin } from "./shared/mcd";
import { inOrder } from "./shared/order";

const DIRECTIONS = 250;
/** The paper's k_max. Data with no more columns than this goes straight to the MCD. */
const FEW_COLUMNS = 10;

/** Through two rows each; through every pair when there are few. */
function directions(data: Matrix, random: Random): Matrix {
  const { rows } = data;
  const pairs: number[][] = [];
  if ((rows * (rows - 1)) / 2 <= DIRECTIONS) {
    for (let a = 0; a < rows; a++) for (let b = 0; b < a; b++) pairs.push([a, b]);
  } else {
    const any = (count: number): number => Math.floor(random.uniform() * count);
    for (let a = any(rows); pairs.length < DIRECTIONS; a = any(rows)) {
      pairs.push([a, (a + 1 + any(rows - 1)) % rows]);
    }
  }
  const ends = (end: number): Matrix =>
    pickRows(
      data,
      Uint32Array.from(pairs, (pair) => pair[end]),
    );
  return subtract(ends(0), ends(1));
}

/** Stahel and Donoho's: each row's largest robust distance, over its projections on some directions. */
function outlyingness(
  { rows, columns, data }: Matrix,
  { centers, sizes }: Spreads,
  floor: number,
): Float64Array {
  const gains = sizes.map((size) => 1 / Math.max(size, floor));
  return tabulate(rows, (i) => {
    let largest = 0;
    for (let k = 0; k < columns; k++) {
      largest = Math.max(largest, Math.abs(data[i * columns + k] - centers[k]) * gains[k]);
    }
    return largest;
  });
}

function byProjectionPursuit(problem: Problem, size: number): Components {
  const { data, rank, floor, random } = problem;
  const share = size / data.rows;
  const projections = outer(data, directions(data, random));
  const central = smallest(outlyingness(projections, mcdSpreads(projections, share), floor), size);

  const { outside } = project(data, principalAxes(data, central, rank).leading(rank));
  const cut = Math.max(squaredCutoff(outside, byMcd(share)), floor ** 2);
  const near = indicesWhere(data.rows, (i) => outside[i] <= cut);
  const subspace = principalAxes(data, near.length > rank ? near : central, rank).leading(rank);
  return orderWithin(subspace, scoresOn(data, subspace), size, problem);
}

export function robpca(problem: Problem, { maxOutliers }: RobpcaOptions): Estimate {
  const { data, rank } = problem;
  const { rows, columns } = data;
  // Halfway between all the rows and the fewest that keep the highest breakdown point.
  const fewest = Math.floor((rows + Math.max(rank, Math.min(FEW_COLUMNS, columns)) + 1) / 2);
  const wanted = maxOutliers === undefined ? Math.floor((rows + fewest) / 2) : rows - maxOutliers;
  const size = clamp(wanted, leastRows(rank), rows);

  const isNarrow = columns <= Math.min(rows / 5, FEW_COLUMNS) && columns < size;
  const components = isNarrow
    ? inOrder(mcd(data, size, problem), rank)
    : byProjectionPursuit(problem, size);
  return withCutoff(data, components, medianCutoff(problem.confidence));
}
