/** The quantile of the values that are not NaN, by linear interpolation; NaN if there are none. */
export function quantile(values: Float64Array, fraction: number): number {
  const sorted = values.toSorted(); // NaN sorts last.
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  if (count === 0) return NaN;
  const place = fraction * (count - 1);
  const below = sorted[Math.floor(place)];
  const above = sorted[Math.ceil(place)];
  return below === above ? below : below + (place % 1) * (above - below);
}

export const median = (values: Float64Array): number => quantile(values, 0.5);

function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const stirling = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * x * x)) / (x * x)) / (x * x)) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + stirling;
}

/** P(χ² ≤ x), from the power series of the incomplete gamma function. */
export function chiSquareProbability(x: number, degrees: number): number {
  const shape = degrees / 2;
  let total = 1;
  for (let k = 1, term = 1; term > 1e-17 * total; k++) {
    term *= x / 2 / (shape + k);
    total += term;
  }
  return Math.exp(Math.log(total) + shape * Math.log(x / 2) - x / 2 - logGamma(shape + 1));
}

export function chiSquareQuantile(probability: number, degrees: number): number {
  if (degrees === 0) return 0;
  let low = 0;
  let high = degrees + 10 * Math.sqrt(2 * degrees) + 60;
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (chiSquareProbability(middle, degrees) < probability) low = middle;
    else high = middle;
  }
  return high;
}

const SIZE_STEPS = 256;
const gaussianSizes: number[] = [];

/** The size that this fraction of standard normal values lies below, to about 1%; 0.674 for a half. */
export function gaussianSize(fraction: number): number {
  const at = (step: number): number =>
    (gaussianSizes[step] ??= Math.sqrt(chiSquareQuantile(step / SIZE_STEPS, 1)));
  const place = Math.min(fraction * SIZE_STEPS, SIZE_STEPS - 1);
  const below = at(Math.floor(place));
  return below + (place % 1) * (at(Math.ceil(place)) - below);
}

export const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);
