// Real scores lie in clumps and along curves, so a row can be central and still be like no other.
import { squaredRowNorms } from "../linalg/arrange";
import { nearest } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";

const NEIGHBOURS = 3;
/** Of a score's variance. Rows that are nearer than this count as no nearer. */
const LEAST_SQUARE = 0.005;

/** For each row of scores, the squared distance within which it has a few landmarks other than itself. */
export function squaredGaps(scores: Matrix, landmarks: Matrix): Float64Array {
  const own = squaredRowNorms(scores);
  const { columns: count, data } = nearest(
    scores,
    landmarks,
    Math.min(NEIGHBOURS + 1, landmarks.rows),
  );
  const gaps = new Float64Array(scores.rows);
  for (let i = 0; i < scores.rows; i++) {
    const isLandmark = data[i * count] <= 1e-12 * own[i];
    const square = data[i * count + Math.max(count - (isLandmark ? 1 : 2), 0)];
    gaps[i] = Math.min(square || 0, 1e100) + LEAST_SQUARE * (scores.columns || 1);
  }
  return gaps;
}
