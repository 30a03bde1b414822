// How far from the subspace an ordinary row can be. The ⅔ power of that distance is nearly Gaussian.
import { asColumn, indicator, madSpreads, mcdSpreads, type Spreads } from "../../linalg/columns";
import type { Matrix } from "../../linalg/matrix";
import { normalQuantile } from "../../linalg/statistics";
import { indicesWhere, pick, sum, tabulate } from "../../linalg/vector";
import { project } from "../../model/subspace";
import type { Components, Estimate } from "../estimate";

export const USUAL_CONFIDENCE = 0.975;
/** Where `byClipping` cuts, and the mean and deviation of standard normal values below that. */
const CLIP = { at: 2.3, mean: -0.02863, size: 0.9661 };
/** In robust deviations below the median. */
const TOO_NEAR = 4;

export type SpreadRule = (roots: Matrix) => Spreads;

export const byMcd =
  (share: number): SpreadRule =>
  (roots) =>
    mcdSpreads(roots, share);

export const byMean: SpreadRule = ({ data }) => {
  const mean = sum(data) / data.length;
  let squares = 0;
  for (let i = 0; i < data.length; i++) squares += (data[i] - mean) ** 2;
  const variance = squares / (data.length - 1);
  return { centers: Float64Array.of(mean), sizes: Float64Array.of(Math.sqrt(variance)) };
};

/** Rows with no noise, such as zeros at the centre, would widen the spread as outliers do. */
function withoutNoiseless(sorted: Float64Array): Float64Array {
  const half = sorted[sorted.length >> 1] / 2;
  if (!(sorted[0] < half)) return sorted;
  const { centers, sizes } = madSpreads(asColumn(sorted));
  const least = Math.min(half, centers[0] - TOO_NEAR * sizes[0]);
  return sorted.filter((root) => !(root < least));
}

/**
 * Grows from the nearer half of the rows for as long as more fall within reach, so outliers in
 * nearly half of them move neither the centre nor the spread. Noise in `freedom` directions has a
 * least relative spread, which keeps a small sample from stopping early.
 */
const byClipping =
  (freedom: number): SpreadRule =>
  ({ data }) => {
    const sorted = withoutNoiseless(data.toSorted());
    for (let count = (sorted.length >> 1) + 1; ;) {
      const { centers, sizes } = byMean(asColumn(sorted.subarray(0, count)));
      const size = sizes[0] / CLIP.size;
      const mean = centers[0] - CLIP.mean * size;
      const least = mean * Math.sqrt(2 / (9 * freedom));
      const reach = mean + CLIP.at * Math.max(size, least) * (1 + 3 / count);
      if (!(sorted[count] <= reach)) {
        return { centers: Float64Array.of(mean), sizes: Float64Array.of(size) };
      }
      while (sorted[count] <= reach) count++;
    }
  };

/** The squared distance that this share of ordinary rows stay within. */
export function squaredCutoff(
  outside: Float64Array,
  rule: SpreadRule,
  confidence = USUAL_CONFIDENCE,
): number {
  const { centers, sizes } = rule(asColumn(tabulate(outside.length, (i) => Math.cbrt(outside[i]))));
  // The last factor keeps rounding from putting equal distances beyond their own cutoff.
  return Math.max(centers[0] + normalQuantile(confidence) * sizes[0], 0) ** 3 * (1 + 1e-9);
}

/** How much each row, were it among `count` fitted ones, decides its own fitted value. */
const leveragesOf = (inside: Float64Array, count: number): Float64Array =>
  tabulate(inside.length, (i) => Math.min((1 + inside[i]) / count, 0.9));

/**
 * The cutoff for rows that the fit has not seen, as outliers and new rows are. Fitted rows lie
 * nearer than those, the more so the wider the data, so each is measured as if left out.
 */
export function unseenCutoff(
  outside: Float64Array,
  inside: Float64Array,
  fitted: Uint32Array,
  freedom: number,
  confidence: number,
): number {
  const leverages = leveragesOf(inside, fitted.length);
  const isFitted = indicator(outside.length, fitted);
  const leftOut = tabulate(
    outside.length,
    (i) => outside[i] / (1 - isFitted[i] * leverages[i]) ** 2,
  );
  return Math.sqrt(squaredCutoff(leftOut, byClipping(freedom), confidence));
}

export const floored = (variances: Float64Array, floor: number): Float64Array =>
  variances.map((variance) => Math.max(variance, floor ** 2));

/** Completes an estimate with a cutoff, and with the variance outside it of the rows within that. */
export function withCutoff(
  data: Matrix,
  components: Components,
  cutoffOf: (outside: Float64Array, scores: Matrix) => number,
): Estimate {
  const { outside, scores } = project(data, components);
  const orthogonalCutoff = cutoffOf(outside, scores);
  const within = indicesWhere(data.rows, (i) => outside[i] <= orthogonalCutoff ** 2);
  const outsideVariance = sum(pick(outside, within)) / Math.max(within.length, 1);
  return { ...components, orthogonalCutoff, outsideVariance };
}

/** The cutoff of Hubert, Rousseeuw and Vanden Branden, as rrcov has it. */
export const medianCutoff =
  (confidence: number) =>
  (outside: Float64Array): number =>
    Math.sqrt(squaredCutoff(outside, madSpreads, confidence));
