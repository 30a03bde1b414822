// How far the scores of ordinary rows reach, among others that are far higher or lower.
import { normalQuantile } from "../../linalg/statistics";

/** The share of a Gaussian cloud's rows that the fit rests on. */
export const TRUSTED = 0.999;

/** Of the logarithms of scores. Counts, or many columns, can bunch them more tightly than noise would. */
export const leastSpreadIn = (columns: number): number => Math.max(0.02, 0.2 / Math.sqrt(columns));

/** The middle of some sorted values, and the reach of this share of them. The wider side allows for skew. */
function extentOf(
  sorted: Float64Array,
  share: number,
  least: number,
): [middle: number, reach: number] {
  const [low, middle, high, higher] = [0.16, 0.5, 0.84, 0.977].map(
    (at) => sorted[Math.round(at * (sorted.length - 1))],
  );
  const spread = Math.max(middle - low, high - middle, (higher - middle) / 2, least);
  return [middle, normalQuantile(share) * spread * (1 + 3 / sorted.length)];
}

/** The score that this share of ordinary rows stay within. A fit to the logarithms grows from their densest half. */
export function scoreCutoff(scores: Float64Array, least: number, share = TRUSTED): number {
  const logs = scores.map((score) => Math.log(Math.max(score, 1e-9))).sort();
  const half = logs.length >> 1;
  let start = 0;
  for (let k = 1; k + half < logs.length; k++) {
    if (logs[k + half] - logs[k] < logs[start + half] - logs[start]) start = k;
  }
  let end = start + half + 1;
  for (let count = 0; end - start > count;) {
    count = end - start;
    const [middle, reach] = extentOf(logs.subarray(start, end), TRUSTED, least);
    while (logs[start - 1] >= middle - reach) start--;
    while (logs[end] <= middle + reach) end++;
  }
  const [middle, reach] = extentOf(logs.subarray(start, end), share, least);
  return Math.exp(middle + reach);
}
