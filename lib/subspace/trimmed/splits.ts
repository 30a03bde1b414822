// Candidates for a majority of the rows: two Gaussians of one shape, fitted from many starts at once.
import {
  identity,
  pickRows,
  scale,
  sideBySide,
  sliceColumns,
  squaredRowNorms,
  transpose,
} from "../../linalg/arrange";
import { gram, inner, multiply, symmetricEigen } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { allIndices, indicesWhere, norm, sum } from "../../linalg/vector";

const DIRECTIONS_THROUGH_ROWS = 24;
const FLAT_DIRECTIONS = 3;
const STEPS = 8;
const FINALISTS = 4;

/** The log-likelihood that a row pays for belonging to one of two parts. */
export const splitCost = (share: number): number =>
  -share * Math.log(share) - (1 - share) * Math.log(1 - share);

/** Two parts of like size lie along a direction of low kurtosis. */
export function flattestDirections(white: Matrix): Matrix {
  const { vectors } = symmetricEigen(gram(white, squaredRowNorms(white)));
  return sliceColumns(vectors, Math.max(white.columns - FLAT_DIRECTIONS, 0), white.columns);
}

/**
 * The larger parts of the best few splits. The rows must be white: of mean 0 and variance 1.
 * Along each of the directions `halving`, a further start cuts them in the middle.
 */
export function majoritiesIn(
  white: Matrix,
  random: Random,
  halving = new Matrix(white.columns, 0),
): Uint32Array[] {
  const { rows, columns } = white;
  const [axes, turned] = [identity(columns), transpose(white)];
  const through = transpose(pickRows(white, random.sample(rows, DIRECTIONS_THROUGH_ROWS)));
  // A row for each start: how far each of the data's rows belongs to the first part.
  const belonging = inner([halving, axes, scale(axes, -1), through].reduce(sideBySide), turned);
  for (let k = 0; k < belonging.rows; k++) {
    const own = belonging.row(k);
    const boundary = k < halving.columns ? 0 : norm(own) / Math.sqrt(rows);
    for (let i = 0; i < rows; i++) own[i] = Number(own[i] > boundary);
  }

  const gains = new Float64Array(belonging.rows);
  for (let step = 0; step < STEPS; step++) {
    // In white rows, the mean of one part is the direction that best separates it.
    const means = scale(multiply(belonging, white), 1 / rows);
    const along = multiply(means, turned);
    for (let k = 0; k < belonging.rows; k++) {
      const [own, places] = [belonging.row(k), along.row(k)];
      const share = sum(own) / rows;
      const between = norm(means.row(k)) ** 2 / (share * (1 - share));
      const within = Math.max(1 - between, 1e-12);
      const slope = 1 / (share * (1 - share) * within);
      const offset = Math.log(share / (1 - share)) - slope * between * (0.5 - share);
      for (let i = 0; i < rows; i++) {
        // A cheap likeness of the logistic curve.
        const odds = (offset + slope * places[i]) / 2;
        own[i] = 0.5 + (0.5 * odds) / Math.sqrt(1 + odds * odds);
      }
      gains[k] = -Math.log(within) / 2 - splitCost(share) || 0;
    }
  }

  // Starts that have met have the same gain.
  const distinct = allIndices(gains.length)
    .sort((a, b) => gains[b] - gains[a])
    .filter((k, place, order) => gains[k] > 0 && !(gains[k] > 0.98 * gains[order[place - 1]]));
  return Array.from(distinct.subarray(0, FINALISTS), (k) => {
    const own = belonging.row(k);
    const isFirstLarger = sum(own) > rows / 2;
    return indicesWhere(rows, (i) => own[i] > 0.5 === isFirstLarger);
  });
}
