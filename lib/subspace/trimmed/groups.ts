// Outliers that are alike can buy themselves a component, and then fit as well as any row. They show in
// another way: in some direction the majority is tight, and they lie apart from it.
import { pickRows, scaleColumns, sliceColumns } from "../../linalg/arrange";
import { asColumn, indicator, madSpreads, scatter, weightedMean } from "../../linalg/columns";
import { multiply, symmetricEigen } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { median } from "../../linalg/statistics";
import { allIndices, dot, filled, indicesWhere, norm, times } from "../../linalg/vector";
import { distancesAlong, type Group } from "../../model/oddness";
import { scoresOn, squaredScoreDistances, type Subspace } from "../../model/subspace";
import { smallest } from "../shared/concentration";
import { floored } from "../shared/cutoffs";
import { mcd } from "../shared/mcd";
import { majoritiesIn, splitCost } from "./splits";

/** In standard deviations of the majority: where it ends, and where rows are apart whatever the noise. */
const NEAR = 3;
const FAR = 15;
/** In its own standard deviations, or the majority's: how far out a compact group lies. */
const APART = 4.5;
/** The share of the columns that must part a group: more, if it lies within the model's noise. */
const LEAST_BREADTH = { clear: 0.02, faint: 0.125 };
/** What the best split of Gaussian rows gains in all, beyond one for each dimension. By simulation. */
const FREE_PARAMETERS = 14;
/** A further group must gain this many times that: a lumpy table always has one more lump. */
const LATER_DOUBT = 3;
const MOST_STEPS = 10;
/** In more dimensions, few small subsets are clean; and the factor model sees scattered outliers itself. */
const FEW_DIMENSIONS = 8;
/** Of the variance of all the rows. */
const LEAST_VARIANCE = 1e-12;

interface Direction extends Pick<Group, "weights" | "offset"> {
  readonly distances: Float64Array;
}

/** The direction in which the majority is tightest. It takes in the rows that are near, until none change. */
function tightestDirection(white: Matrix, start: Uint32Array): Direction {
  const { rows, columns } = white;
  for (let majority = start, step = 1; ; step++) {
    const center = weightedMean(white, indicator(rows, majority));
    const { values, vectors } = symmetricEigen(scatter(white, majority, center));
    const variance = Math.max(
      values[columns - 1] / Math.max(majority.length - columns, 1),
      LEAST_VARIANCE,
    );
    const weights = times(sliceColumns(vectors, columns - 1, columns).data, variance ** -0.5);
    const offset = -dot(weights, center);
    const distances = distancesAlong(white, { weights, offset });
    const near = Math.max(distances.filter((each) => each <= NEAR).length, (rows >> 1) + 1);
    if ((step > 1 && near === majority.length) || step === MOST_STEPS) {
      return { weights, offset, distances };
    }
    majority = smallest(distances, near);
  }
}

/** What a row gains in log-likelihood, when the far rows have a Gaussian of their own along the direction. */
function gainOf({ weights, distances }: Direction): number {
  const far = distances.filter((distance) => distance > NEAR);
  const share = far.length / distances.length;
  const middle = median(far);
  const spread = Math.max(norm(far.map((each) => each - middle)) / Math.sqrt(far.length), 1);
  return Math.log(norm(weights)) - share * Math.log(spread) - splitCost(share) || 0;
}

/** The share of the columns that a direction rests on. */
function breadthOf(byColumn: Float64Array): number {
  const shares = times(byColumn, 1 / norm(byColumn)).map((weight) => weight ** 2);
  return 1 / dot(shares, shares) / shares.length;
}

/**
 * Where a group begins, if the far rows are one. The long tail of a skewed column is not.
 * `byColumn` is their direction, in units of each column's noise.
 */
function edgeOf(distances: Float64Array, byColumn: Float64Array): number | undefined {
  const far = distances.filter((distance) => distance > NEAR);
  const { centers, sizes } = madSpreads(asColumn(far));
  const [middle, leastSpread] = [centers[0], sizes[0] / (1 + 3 / Math.sqrt(far.length))];
  const isCompact = middle > APART * Math.max(leastSpread, 1);
  // The modes of a few columns, such as the ink and paper of a pixel, part rows that are otherwise alike.
  const breadth = breadthOf(byColumn);
  const isFaint = middle < Math.min(FAR, (APART + 1) * norm(byColumn));
  if (breadth < (isFaint ? LEAST_BREADTH.faint : LEAST_BREADTH.clear)) return undefined;
  return isCompact ? Math.max(NEAR, middle / 2) : undefined;
}

function* starts(white: Matrix, random: Random): Generator<Uint32Array> {
  yield* majoritiesIn(white, random);
  if (white.columns > FEW_DIMENSIONS) return;
  const [size, floor] = [(white.rows + white.columns + 1) >> 1, Math.sqrt(LEAST_VARIANCE)];
  const tight = mcd(white, size, { floor, random });
  yield smallest(
    squaredScoreDistances(scoresOn(white, tight), floored(tight.variances, floor)),
    size,
  );
}

/** Takes rows to mean 0 and variance 1, in the directions in which they vary at all. */
export function whitening(data: Matrix): Subspace {
  const center = weightedMean(data, filled(data.rows, 1));
  const { values, vectors } = symmetricEigen(scatter(data, allIndices(data.rows), center));
  const gains = values
    .filter((value) => value > LEAST_VARIANCE * values[0])
    .map((value) => Math.sqrt(data.rows / value));
  return { center, loadings: scaleColumns(sliceColumns(vectors, 0, gains.length), gains) };
}

/** A way to split the rows. It has an edge if the far ones are a group. */
interface Split extends Direction {
  readonly gain: number;
  readonly edge?: number;
}

/** Best first. */
function splitsOf(data: Matrix, axes: Matrix, doubt: number, random: Random): Split[] {
  const frame = whitening(data);
  const white = scoresOn(data, frame);
  const { rows, columns } = white;
  if (columns === 0 || rows < 2 * columns + 2) return [];
  // Among few rows, some direction parts any few from the rest.
  const chance = (doubt * (columns + FREE_PARAMETERS)) / (rows - columns);
  return Array.from(starts(white, random), (start): Split => {
    const direction = tightestDirection(white, start);
    const { distances } = direction;
    const weights = multiply(frame.loadings, asColumn(direction.weights)).data;
    const byColumn = multiply(axes, asColumn(weights)).data;
    const gain = gainOf(direction);
    const edge = gain > chance ? edgeOf(distances, byColumn) : undefined;
    return {
      weights,
      offset: direction.offset - dot(weights, frame.center),
      distances,
      gain,
      edge,
    };
  }).sort((a, b) => b.gain - a.gain);
}

/** Clearest first, with up to `most` rows together. The data are scores along `axes`. */
export function groupsIn(data: Matrix, axes: Matrix, most: number, random: Random): Group[] {
  const groups: Group[] = [];
  for (let rest = data; ;) {
    const split = splitsOf(rest, axes, groups.length > 0 ? LATER_DOUBT : 1, random).find(
      (each) => each.edge,
    );
    if (!split?.edge) return groups;
    const { weights, offset, distances, edge } = split;
    const others = indicesWhere(rest.rows, (i) => distances[i] <= edge);
    // A table that keeps falling apart has no majority, and only its clearest group stands out.
    if (data.rows - others.length > most) return groups.slice(0, 1);
    groups.push({ weights, offset, edge, share: 1 - others.length / rest.rows });
    rest = pickRows(rest, others);
  }
}
