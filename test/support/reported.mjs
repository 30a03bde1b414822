// Kinds of input that users of other libraries have reported, each with its truth.
import { build, generator, mapEntries, planted } from "./planted.mjs";

export function poisson(mean, uniform) {
  if (mean > 200) return poisson(mean / 2, uniform) + poisson(mean / 2, uniform);
  let count = 0;
  for (let left = uniform(); left > Math.exp(-mean); left *= uniform()) count++;
  return count;
}

/** Blocks of rows that hold 1, 2, 3, 4 and 5, with some cells set to 0. */
export function constantBlocks({ rows = 1000, columns = 500, seed = 0 } = {}) {
  const { uniform } = generator(seed);
  const truth = build(rows, columns, (i) => 1 + Math.floor((5 * i) / rows));
  return { truth, data: mapEntries(truth, (value) => (uniform() < 0.05 ? 0 : value)) };
}

/** Stars from 1 to 5, 8% of them present, with log-normal counts by row and by column. */
export function stars({ rows = 600, columns = 1000, seed = 0, taste = 0.35 } = {}) {
  const { uniform, gaussian } = generator(seed);
  const lines = (count) =>
    Array.from({ length: count }, () => ({
      activity: Math.exp(gaussian() - 0.5),
      bias: 0.45 * gaussian(),
      tastes: [gaussian(), gaussian(), gaussian()],
    }));
  const [users, films] = [lines(rows), lines(columns)];
  const truth = build(rows, columns, (i, j) => {
    const liking = users[i].tastes.reduce((sum, each, k) => sum + each * films[j].tastes[k], 0);
    const rating = 3.5 + users[i].bias + films[j].bias + taste * liking + 0.7 * gaussian();
    return Math.min(Math.max(Math.round(rating), 1), 5);
  });
  const data = mapEntries(truth, (value, i, j) =>
    uniform() < 0.085 * users[i].activity * films[j].activity ? value : NaN,
  );
  return { truth, data };
}

function counted(truth, uniform) {
  return { truth, data: mapEntries(truth, (mean) => poisson(mean, uniform)) };
}

/** Poisson counts of three peaks, each of its own height in each row, on a floor of 0.05. */
export function spectra({ rows = 400, columns = 200, height = 20, seed = 0 } = {}) {
  const { uniform } = generator(seed);
  const heights = build(rows, 3, () => height * uniform());
  const peak = (k, j) => Math.exp(-(((j / columns - 0.25 * (k + 1)) / 0.04) ** 2));
  const mean = (i, j) =>
    [0, 1, 2].reduce((sum, k) => sum + heights.data[3 * i + k] * peak(k, j), 0.05);
  return counted(build(rows, columns, mean), uniform);
}

/** Documents of unequal lengths that each mix a few topics, whose words are far from equally common. */
export function wordCounts({ rows = 500, columns = 400, topics = 4, length = 120, seed = 0 } = {}) {
  const { uniform, gaussian } = generator(seed);
  const shares = (count, spread) => {
    const raw = Array.from({ length: count }, () => Math.exp(spread * gaussian()));
    const total = raw.reduce((sum, each) => sum + each);
    return raw.map((each) => each / total);
  };
  const words = Array.from({ length: topics }, () => shares(columns, 1.5));
  const documents = Array.from({ length: rows }, () => [
    shares(topics, 2),
    length * Math.exp(0.4 * gaussian()),
  ]);
  const mean = (i, j) =>
    documents[i][1] * words.reduce((sum, each, k) => sum + each[j] * documents[i][0][k], 0);
  return counted(build(rows, columns, mean), uniform);
}

/**
 * Twelve measurements; then five one-hot columns of a group that shifts them; then three flags that
 * nothing predicts, set in 2%, 20% and 95% of the rows.
 */
export function withIndicators({ rows = 600, noise = 0.1, shift = 3, seed = 0 } = {}) {
  const { uniform, gaussian } = generator(seed + 1);
  const { data } = planted({ rows, columns: 12, rank: 2, corrupt: 0, noise, seed });
  const groups = Array.from({ length: rows }, () => Math.floor(5 * uniform() ** 2));
  const shifts = build(5, 12, () => shift * gaussian());
  return build(rows, 20, (i, j) => {
    if (j < 12) return data.data[12 * i + j] + shifts.data[12 * groups[i] + j];
    return Number(j < 17 ? groups[i] === j - 12 : uniform() < [0.02, 0.2, 0.95][j - 17]);
  });
}

/** A row a year and a column a series. Each grows by about 4% a year; a third start 15 to 35 years late. */
export function growingSeries({ years = 60, series = 40, wander = 0.01, seed = 0 } = {}) {
  const { uniform, gaussian } = generator(seed);
  const each = Array.from({ length: series }, (_, j) => ({
    level: 100 ** uniform(),
    rate: 0.04 + 0.005 * gaussian(),
    start: j % 3 === 0 ? 15 + 20 * uniform() : 0,
    drift: 0,
  }));
  const truth = build(years, series, (i, j) => {
    each[j].drift += wander * gaussian();
    return each[j].level * Math.exp(each[j].rate * i + each[j].drift + 0.02 * gaussian());
  });
  return { truth, data: mapEntries(truth, (value, i, j) => (i < each[j].start ? NaN : value)) };
}

/** The error on the missing cells of the overall mean plus shrunken row and column offsets. */
export function errorOfMeans({ data, truth }, shrinkage = 4) {
  const { rows, columns } = data;
  const present = [...data.data.keys()].filter((at) => !Number.isNaN(data.data[at]));
  const mean = present.reduce((sum, at) => sum + data.data[at], 0) / present.length;
  const lineOf = [(at) => Math.floor(at / columns), (at) => at % columns];
  const offsets = [rows, columns].map((count) => new Float64Array(count));
  for (let round = 0; round < 10; round++) {
    const [own, other] = [round % 2, 1 - (round % 2)];
    const [sums, counts] = [0, shrinkage].map((start) => offsets[own].map(() => start));
    for (const at of present) {
      sums[lineOf[own](at)] += data.data[at] - mean - offsets[other][lineOf[other](at)];
      counts[lineOf[own](at)]++;
    }
    offsets[own] = sums.map((sum, k) => sum / counts[k]);
  }
  return fillError(
    build(rows, columns, (i, j) => mean + offsets[0][i] + offsets[1][j]),
    { data, truth },
  );
}

/** The root mean square error on the missing cells. */
export function fillError(filled, { data, truth }) {
  const errors = filled.data
    .map((value, at) => value - truth.data[at])
    .filter((_, at) => Number.isNaN(data.data[at]));
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}
