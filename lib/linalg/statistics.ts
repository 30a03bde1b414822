import { addon } from "./addon";

/** Reorders `values` so that the item at `place` is as in sorted order, with no smaller one after it. */
export function selectInPlace(values: Float64Array, place: number): number {
  let [low, high] = [0, values.length - 1];
  // Quickselect. An order that defeats it for this long is sorted instead.
  for (let rounds = 64; low < high; rounds--) {
    if (rounds === 0) return values.sort()[place];
    const pivot = values[place];
    let up = low;
    let down = high;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up > down) break;
      const held = values[up];
      values[up++] = values[down];
      values[down--] = held;
    }
    if (down < place) low = up;
    if (place < up) high = down;
  }
  return values[place];
}

/** Where the addon leaves a single number. */
const answer = new Float64Array(1);

/** The quantile of the values that are not NaN, by linear interpolation; NaN if there are none. */
export function quantile(values: Float64Array, fraction: number): number {
  addon().quantile(values, 1, values.length, fraction, answer);
  return answer[0];
}

export const median = (values: Float64Array): number => quantile(values, 0.5);

export function logGamma(x: number): number {
  let product = 1;
  for (; x < 15; x++) product *= x;
  const stirling = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * x * x)) / (x * x)) / (x * x)) / x;
  return (x - 0.5) * Math.log(x) - x + stirling + Math.log(Math.sqrt(2 * Math.PI) / product);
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

let lastQuantile = { probability: NaN, degrees: NaN, value: NaN };

/** Rows that come one at a time ask for the same one again and again. */
export function chiSquareQuantile(probability: number, degrees: number): number {
  if (probability !== lastQuantile.probability || degrees !== lastQuantile.degrees) {
    lastQuantile = {
      probability,
      degrees,
      value: degrees === 0 ? 0 : bisectChiSquare(probability, degrees),
    };
  }
  return lastQuantile.value;
}

function bisectChiSquare(probability: number, degrees: number): number {
  let low = 0;
  let high = degrees + 10 * Math.sqrt(2 * degrees) + 60;
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (chiSquareProbability(middle, degrees) < probability) low = middle;
    else high = middle;
  }
  return high;
}

/** The size that this share of the values of a Student t lies below. `freedom` is at least 2. */
export function studentSize(share: number, freedom: number): number {
  // In the angle atan(t / √freedom) the density is a power of the cosine, which Simpson's rule takes well.
  const end = Math.min(Math.PI / 2, 12 / Math.sqrt(freedom));
  const steps = 512;
  const step = end / steps;
  const density = (angle: number): number => Math.max(Math.cos(angle), 0) ** (freedom - 1);
  const beyond = new Float64Array(steps + 1);
  for (let k = steps - 1; k >= 0; k--) {
    const [low, middle, high] = [k, k + 0.5, k + 1].map((place) => density(place * step));
    beyond[k] = beyond[k + 1] + low + 4 * middle + high;
  }
  const wanted = (1 - share) * beyond[0];
  const k = Math.max(
    beyond.findIndex((mass) => mass <= wanted),
    1,
  );
  const within = (beyond[k - 1] - wanted) / (beyond[k - 1] - beyond[k]);
  return Math.sqrt(freedom) * Math.tan((k - 1 + within) * step);
}

const SIZE_STEPS = 256;
const gaussianSizes = new Float64Array(SIZE_STEPS).fill(NaN);

function gaussianSizeAt(step: number): number {
  if (Number.isNaN(gaussianSizes[step])) {
    gaussianSizes[step] = Math.sqrt(chiSquareQuantile(step / SIZE_STEPS, 1));
  }
  return gaussianSizes[step];
}

/** The size that this fraction of standard normal values lies below, to about 1%; 0.674 for a half. */
export function gaussianSize(fraction: number): number {
  const place = Math.min(fraction * SIZE_STEPS, SIZE_STEPS - 1);
  const step = Math.floor(place);
  const below = gaussianSizeAt(step);
  return below + (place - step) * (gaussianSizeAt(Math.ceil(place)) - below);
}

export const normalQuantile = (probability: number): number =>
  probability === 0.5
    ? 0
    : Math.sign(probability - 0.5) * Math.sqrt(chiSquareQuantile(Math.abs(2 * probability - 1), 1));

export const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);
