// A cluster of outliers can buy itself a component. It then shows in the scores, as a second mode.
import {
  identity,
  pickRows,
  scale,
  sideBySide,
  squaredRowNorms,
  transpose,
} from "../../linalg/arrange";
import { asColumn, mcdSpreads } from "../../linalg/columns";
import { inner, multiply } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { median } from "../../linalg/statistics";
import { indicesWhere, tabulate } from "../../linalg/vector";
import { byMean } from "../shared/cutoffs";

const DIRECTIONS_THROUGH_ROWS = 24;
const REFINEMENTS = 3;
/** In robust deviations: the rows that steer a direction, join a cluster, and prove one. */
const TAIL = 1.5;
const NEAR = 2.5;
const FAR = 3.5;
/** In standard deviations of the other rows. */
const APART = 4.5;
/** Of the subset. Fewer rows than this hold no component. */
const LEAST_SHARE = 0.03;

/** Each row's robust standard score along each direction. */
function standardScores(scores: Matrix, directions: Matrix): Matrix {
  const { rows, columns, data } = multiply(scores, directions);
  const { centers, sizes } = mcdSpreads(new Matrix(rows, columns, data), 0.5);
  const standard = (at: number): number =>
    (data[at] - centers[at % columns]) / Math.max(sizes[at % columns], 1e-9);
  return new Matrix(rows, columns, tabulate(data.length, standard));
}

const beyond = ({ rows, columns, data }: Matrix, limit: number): Matrix =>
  new Matrix(
    rows,
    columns,
    data.map((value) => (value > limit ? 1 : 0)),
  );

/** The best of many directions has a long tail by chance, but not a gap. */
function standsApart(along: Float64Array): boolean {
  const { centers, sizes } = byMean(
    asColumn(along.filter((value) => value <= NEAR && value > -2 * FAR)),
  );
  return median(along.filter((value) => value > NEAR)) > centers[0] + APART * sizes[0];
}

/**
 * The rows of a minority that lies apart from the others and has members in the subset; or none.
 *
 * @param scores Of all rows, centred and whitened on the subset. There, the mean of a cluster is
 *   the direction that best separates it.
 */
export function absorbedCluster(scores: Matrix, subset: Uint32Array, random: Random): Uint32Array {
  const members = pickRows(scores, subset);
  const axes = identity(scores.columns);
  const through = pickRows(members, random.sample(subset.length, DIRECTIONS_THROUGH_ROWS));
  let standard = standardScores(
    scores,
    sideBySide(sideBySide(axes, scale(axes, -1)), transpose(through)),
  );
  for (let step = 0; step < REFINEMENTS; step++) {
    standard = standardScores(scores, inner(members, beyond(pickRows(standard, subset), TAIL)));
  }

  const counts = squaredRowNorms(transpose(beyond(pickRows(standard, subset), FAR)));
  const most = Math.max(...counts);
  const direction = counts.indexOf(most);
  const along = tabulate(scores.rows, (i) => standard.data[i * standard.columns + direction]);
  const isCluster = most >= Math.max(LEAST_SHARE * subset.length, 2) && standsApart(along);
  return indicesWhere(scores.rows, (i) => isCluster && along[i] > NEAR);
}
