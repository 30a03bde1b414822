// Real scores lie in clumps and along curves, so a row can be central and still be like no other.
import { sliceRows, squaredRowNorms } from "../linalg/arrange";
import { outer } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { spans } from "../linalg/source";

const NEIGHBOURS = 3;
const ROWS_AT_ONCE = 256;
/** Of a score's variance. Rows that are nearer than this count as no nearer. */
const LEAST_SQUARE = 0.005;

/** Fills `least` with the smallest of sizes − 2 · products, in order. */
function findLeast(least: Float64Array, sizes: Float64Array, products: Float64Array): void {
  const last = least.length - 1;
  least.fill(Infinity);
  for (let k = 0; k < sizes.length; k++) {
    const value = sizes[k] - 2 * products[k];
    if (!(value < least[last])) continue;
    let place = last;
    for (; place > 0 && least[place - 1] > value; place--) least[place] = least[place - 1];
    least[place] = value;
  }
}

/** For each row of scores, the squared distance within which it has a few landmarks other than itself. */
export function squaredGaps(scores: Matrix, landmarks: Matrix): Float64Array {
  const [own, theirs] = [squaredRowNorms(scores), squaredRowNorms(landmarks)];
  const least = new Float64Array(Math.min(NEIGHBOURS + 1, landmarks.rows));
  const gaps = new Float64Array(scores.rows);
  for (const [start, end] of spans(scores.rows, ROWS_AT_ONCE)) {
    const products = outer(sliceRows(scores, start, end), landmarks);
    for (let i = start; i < end; i++) {
      findLeast(least, theirs, products.row(i - start));
      const isLandmark = own[i] + least[0] <= 1e-12 * own[i];
      const square = own[i] + least[least.length - (isLandmark ? 1 : 2)];
      gaps[i] = Math.min(Math.max(square, 0) || 0, 1e100) + LEAST_SQUARE * (scores.columns || 1);
    }
  }
  return gaps;
}
