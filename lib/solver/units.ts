// Puts rows and columns in comparable units. That leaves the rank alone, and lets one tolerance and
// one range of floating-point numbers serve data of any size.
import { sampleNonzeroSizes } from "../linalg/entries";
import { Random } from "../linalg/random";
import { MOST_QUANTILE_POSITIONS, type Residual } from "../linalg/residual";
import type { Data } from "../linalg/source";
import { clamp, gaussianSize, quantile } from "../linalg/statistics";
import { filled, tabulate } from "../linalg/vector";

/** Low enough that a line keeps its size when most of its entries are huge errors. */
const SIZE_QUANTILE = 0.3;
const SAMPLED_ENTRIES = 96;

/** The most by which neighbouring floats differ, relative to their size. */
export const FLOAT_ROUNDING = 2 ** -23;

/** Keeps a gain, and its reciprocal, finite. */
export const finiteGain = (gain: number): number => clamp(gain, 1e-306, 1e306);

/** One over the size of a typical entry. */
export function overallGain(data: Data): number {
  const size = quantile(sampleNonzeroSizes(data, 255), SIZE_QUANTILE);
  return size > 0 ? finiteGain(gaussianSize(SIZE_QUANTILE) / size) : 1;
}

/** The line gains that bring each line's typical nonzero entry near 1. `data` has no factors. */
export function balancedGains(
  data: Residual,
  observed: Float64Array,
  sizeQuantile = SIZE_QUANTILE,
): Float64Array {
  const { lineCount, length } = data;
  const fractions = filled(lineCount, sizeQuantile);
  const sizesAt = (count: number): Float64Array =>
    data.quantiles(fractions, new Random(length).sample(length, count), true);

  const fewest = observed.reduce(
    (least, count) => (count > 0 ? Math.min(least, count) : least),
    length,
  );
  const count = Math.min(Math.ceil((SAMPLED_ENTRIES * length) / fewest), MOST_QUANTILE_POSITIONS);
  let sizes = sizesAt(count);
  // A line that is mostly zeros may have shown none of its other entries.
  if (count < length && sizes.some(Number.isNaN)) sizes = sizesAt(MOST_QUANTILE_POSITIONS);

  const unit = gaussianSize(sizeQuantile);
  const gains = tabulate(lineCount, (i) =>
    Number.isNaN(sizes[i])
      ? data.lines.gains[i]
      : finiteGain((data.lines.gains[i] * unit) / Math.max(sizes[i], 1e-37)),
  );
  // Quantiles cover only the range of a float, so a line beyond it takes another round.
  const isOutOfRange = (size: number, i: number): boolean =>
    (size < 1e-36 || size > 1e37) && gains[i] !== data.lines.gains[i];
  return sizes.some(isOutOfRange)
    ? balancedGains(data.withLines({ gains }), observed, sizeQuantile)
    : gains;
}

/** The relative error that storing the entries as floats, or printing them short, has left; or 0. */
export function roundingOf(data: Data): number {
  const sizes = sampleNonzeroSizes(data, 63);
  const holdsIn = (digits: number): boolean =>
    sizes.every((size) => Number(size.toPrecision(digits)) === size);
  // With fewer digits than these, the numbers are counts or readings whose noise shows for itself.
  if (sizes.every(Number.isInteger) || holdsIn(4)) return 0;
  const digits = [5, 6, 7, 8, 9, 10].find(holdsIn);
  const printed = digits === undefined ? 0 : 0.5 * 10 ** (1 - digits);
  return Math.max(printed, sizes.every((size) => Math.fround(size) === size) ? FLOAT_ROUNDING : 0);
}
