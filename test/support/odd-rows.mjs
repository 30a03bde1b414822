// Tables like those on which users of other libraries had the wrong rows flagged. Odd rows come first.
import { at, build, generator, mapEntries } from "./planted.mjs";
import { poisson } from "./reported.mjs";
import { gaussianRows, range } from "./rows.mjs";

export function smallCounts(seed, rows = 300) {
  const random = generator(seed);
  const means = range(4).map(() => 0.6 + 0.9 * random.uniform());
  return build(rows, 4, (_, j) => poisson(means[j], random.uniform));
}

/** Two gradients decide the shares of 40 species. The totals have nothing to do with them. */
export function speciesCounts(seed, rows = 150) {
  const random = generator(seed);
  const { gaussian } = random;
  const species = range(40).map(() => [1.5 * gaussian(), 0.7 * gaussian(), 0.7 * gaussian()]);
  const logTotals = range(rows).map(() => 5 + gaussian());
  const means = logTotals.map((logTotal) => {
    const [x, y] = [gaussian(), gaussian()];
    const weights = species.map(([level, a, b]) => Math.exp(level + a * x + b * y));
    const sum = weights.reduce((total, weight) => total + weight);
    return weights.map((weight) => (Math.exp(logTotal) * weight) / sum);
  });
  return { data: build(rows, 40, (i, j) => poisson(means[i][j], random.uniform)), logTotals };
}

/** Rank 3 in the first 15 columns. The other 45 are constant, but for bad cells. */
export function spoiltConstants(seed, share = 0.02) {
  const { data } = gaussianRows({ rows: 400, columns: 15, noise: 0.2, seed });
  const { uniform, gaussian } = generator(seed + 100);
  const clean = build(400, 60, (i, j) => (j < 15 ? at(data, i, j) : j % 3));
  return mapEntries(clean, (value) => (uniform() < share ? value + 20 * gaussian() : value));
}

/** Mixtures of six broad bands of falling strength. The first 6 hold from `least` to 1 of a seventh. */
export function spectra(seed, least = 0.4) {
  const { uniform, gaussian } = generator(seed);
  const band = (centre, width) => (j) => Math.exp(-(((j - centre) / width) ** 2) / 2);
  const bands = range(6).map(() => band(200 * uniform(), 15 + 25 * uniform()));
  const added = band(150 + 30 * uniform(), 8);
  const amounts = range(40).map(() => range(6).map((k) => 1 + 0.2 * 0.4 ** k * gaussian()));
  const extra = range(40).map((i) => (i < 6 ? 0.05 * (least + (1 - least) * uniform()) : 0));
  const entry = (i, j) =>
    bands.reduce((sum, shape, k) => sum + amounts[i][k] * shape(j), extra[i] * added(j));
  return build(40, 200, (i, j) => entry(i, j) + 3e-4 * gaussian());
}

/** Two conditions, six samples each; and a first sample that follows neither. */
export function genes(seed) {
  const { gaussian } = generator(seed);
  const levels = range(100).map(() => [8 + 2 * gaussian(), 0.7 * gaussian()]);
  return build(
    13,
    100,
    (i, j) => levels[j][0] + (i % 2) * levels[j][1] + (i ? 0.3 : 1.2) * gaussian(),
  );
}

/** 55% of 200 points lie near a plane, and the first 90 are scattered about it. */
export function plane(seed, noise = 0.02) {
  const { data, truth } = gaussianRows({ rows: 200, columns: 3, deviations: [3, 2], noise, seed });
  const { uniform } = generator(seed + 100);
  return { data: mapEntries(data, (value, i) => (i < 90 ? 12 * uniform() - 6 : value)), truth };
}
