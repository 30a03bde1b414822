import { weightedMean } from "../../linalg/columns";
import { Matrix } from "../../linalg/matrix";
import { median } from "../../linalg/statistics";
import { norm, tabulate } from "../../linalg/vector";
import { project } from "../../model/subspace";

const MOST_STEPS = 200;
const TOLERANCE = 1e-7;

export const distancesFrom = (data: Matrix, center: Float64Array): Float64Array =>
  project(data, { center, loadings: new Matrix(data.columns, 0) }).outside.map(Math.sqrt);

/** The point with the least total distance to the rows, by Weiszfeld's iteration from the origin. */
export function spatialMedian(data: Matrix): Float64Array {
  let center: Float64Array = new Float64Array(data.columns);
  for (let step = 0; step < MOST_STEPS; step++) {
    const distances = distancesFrom(data, center);
    const typical = median(distances);
    if (typical === 0) break;
    // A row on the centre would take all the weight; a fading bound lets the centre leave it.
    const nearest = typical * Math.max(0.5 ** (step + 1), TOLERANCE);
    const previous = center;
    const next = weightedMean(
      data,
      distances.map((distance) => nearest / Math.max(distance, nearest)),
    );
    center = next;
    if (norm(tabulate(next.length, (j) => next[j] - previous[j])) < TOLERANCE * typical) break;
  }
  return center;
}
