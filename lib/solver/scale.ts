// Robust estimates of how large a line's residuals are, as standard deviations.
import { squaredRowNorms } from "../linalg/arrange";
import type { Matrix } from "../linalg/matrix";
import { Random } from "../linalg/random";
import { MOST_QUANTILE_POSITIONS, type Residual } from "../linalg/residual";
import { zeros } from "../linalg/slabs";
import { isSparse } from "../linalg/source";
import { gaussianSize, quantile } from "../linalg/statistics";
import { allIndices, sum } from "../linalg/vector";

/** Lines with more entries than this are judged by a sample. */
export const MOST_ENTRIES = 4096;
const SAMPLED_ENTRIES = 1024;

/** Of the mean squared row of a factor. */
const IDLE = 1e-10;

/** Entries are of size 1, so a scale above this is the work of a majority of huge outliers. */
export const LARGEST_SCALE = 4;

export interface ScaleRule {
  /** A line's scale survives outliers in all but this share of its spare entries. */
  readonly quantile: number;
  /** The share of the entries that is known to be clean, where that is known. */
  readonly cleanShare?: number;
}

export const MEDIAN: ScaleRule = { quantile: 0.5 };

/** The median of the clean entries, when this share of the entries is not clean. */
export const ruleFor = (outlierFraction?: number): ScaleRule =>
  outlierFraction === undefined
    ? MEDIAN
    : { quantile: (1 - outlierFraction) / 2, cleanShare: 1 - outlierFraction };

export interface LineBudget {
  /** For each line, the entries present. */
  readonly observed: Float64Array;
  /** For each line, the share of those that the fit's parameters could match exactly. */
  readonly spent: Float64Array;
}

/** The budget of lines that each have `own` parameters, beside `shared` ones for the whole matrix. */
export function lineBudget(observed: Float64Array, own: number, shared = 0): LineBudget {
  const sharedShare = shared / sum(observed);
  const spent = zeros(observed.length);
  for (let i = 0; i < spent.length; i++) {
    spent[i] = Math.min(own / Math.max(observed[i], 1) + sharedShare, 0.95);
  }
  return { observed, spent };
}

/** The entries of line `i` that are left to test the fit. */
export const spareEntries = ({ observed, spent }: LineBudget, i: number): number =>
  observed[i] * (1 - spent[i]);

/** The standard error of the logarithm of a median-based scale. */
export const scaleError = (budget: LineBudget, i: number): number =>
  1.17 / Math.sqrt(Math.min(Math.max(spareEntries(budget, i), 1), SAMPLED_ENTRIES));

function positionsToRead(
  { data, length }: Residual,
  observed: Float64Array,
  most: number,
): Uint32Array {
  // Picking out some of a compressed matrix's entries costs more than reading them all.
  if (isSparse(data)) return allIndices(length);
  const density = sum(observed) / (observed.length * length);
  if (length * density <= most && length <= MOST_QUANTILE_POSITIONS) {
    return allIndices(length);
  }
  // The same sample each time, so that a change of scale means a change of fit.
  const count = Math.min(
    Math.ceil(Math.min(SAMPLED_ENTRIES, most) / density),
    MOST_QUANTILE_POSITIONS,
  );
  return new Random(length).sample(length, count);
}

/** Tells the rows of a factor that are zero. Any fit matches their entries, which prove nothing. */
export function idleRows(factor: Matrix, share = IDLE): (row: number) => boolean {
  const sizes = squaredRowNorms(factor);
  const negligible = (share * sum(sizes)) / sizes.length;
  return (row) => sizes[row] < negligible;
}

export function hasIdleRows(factor: Matrix): boolean {
  const sizes = squaredRowNorms(factor);
  return quantile(sizes, 0) < (IDLE * sum(sizes)) / sizes.length;
}

/**
 * NaN for a line with no entries. A fit can zero as many residuals as it has parameters, so the
 * quantile is taken among the rest; otherwise the scale of a short line would collapse.
 *
 * @param most Lines with more entries than this are judged by a sample.
 */
export function lineScales(
  residual: Residual,
  { observed, spent }: LineBudget,
  rule: ScaleRule,
  most = MOST_ENTRIES,
): Float64Array {
  const fractions = zeros(spent.length);
  for (let i = 0; i < spent.length; i++) fractions[i] = spent[i] + rule.quantile * (1 - spent[i]);
  let positions = positionsToRead(residual, observed, most);
  if (hasIdleRows(residual.positions.factor)) {
    const idle = idleRows(residual.positions.factor);
    positions = positions.filter((p) => !idle(p));
  }
  const sizes = residual.quantiles(fractions, positions);
  const cleanQuantile = rule.quantile / (rule.cleanShare ?? 1);
  for (let i = 0, usual = NaN; i < sizes.length; i++) {
    if (i === 0 || spent[i] !== spent[i - 1]) {
      usual = gaussianSize(spent[i] + cleanQuantile * (1 - spent[i])) * Math.sqrt(1 - spent[i]);
    }
    sizes[i] /= usual;
  }
  return sizes;
}

/** Whether a row of size 1 is all error: its residuals are near its size, and far above the usual. */
export const isBadRow = (scale: number, timesUsual: number): boolean =>
  scale > 0.5 && timesUsual > 10;
