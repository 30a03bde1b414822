// How well each column's cells are predicted when they are hidden, which is how far a repair can be trusted.
import { median } from "../linalg/statistics";
import { sum } from "../linalg/vector";
import { percent } from "./html";
import type { Samples } from "./samples";

const FEWEST_CELLS = 3;
/** A prediction that saves less than this share of the median's miss is of no use. */
export const LEAST_GAIN = 0.1;

export interface Trust {
  readonly column: number;
  readonly center: number;
  /** The mean size of the prediction's error, outliers aside. */
  readonly miss: number;
  /** The same, if every cell were taken for the column's median. */
  readonly spread: number;
  /** The share of `spread` that the prediction saves. */
  readonly gain: number;
}

/** Rounded down, so that only an exact prediction reads 100%. */
export function gainOf(gain: number): string {
  const steps = gain > 0.99 ? 1000 : 100;
  return percent(Math.floor(steps * Math.abs(gain) + 1e-6) / steps);
}

/** Leaves out the columns that are constant, or have too few numbers to tell. */
export function trustOf({ rows, columns, data, sparse, expected }: Samples["even"]): Trust[] {
  return Array.from(columns).flatMap((column, j) => {
    const kept = Array.from(rows.keys()).filter(
      (i) => !Number.isNaN(data.get(i, j)) && sparse.get(i, j) === 0,
    );
    if (kept.length < FEWEST_CELLS) return [];
    const values = Float64Array.from(kept, (i) => data.get(i, j));
    const center = median(values);
    const meanMiss = (guess: (k: number) => number): number =>
      sum(values.map((value, k) => Math.abs(value - guess(k)) / kept.length));
    const [miss, spread] = [meanMiss((k) => expected.get(kept[k], j)), meanMiss(() => center)];
    return spread > 0 && Number.isFinite(miss + spread)
      ? [{ column, center, miss, spread, gain: 1 - miss / spread }]
      : [];
  });
}
