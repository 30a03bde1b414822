// Problems with a known answer, for tests and benchmarks. Nothing here uses the library.

/** A seeded generator (xorshift128), unrelated to the library's own. */
export function generator(seed) {
  let [x, y, z, w] = [123456789 ^ seed, 362436069, 521288629, 88675123 + seed];
  const uniform = () => {
    const t = x ^ (x << 11);
    [x, y, z] = [y, z, w];
    w = w ^ (w >>> 19) ^ t ^ (t >>> 8);
    return ((w >>> 0) + 0.5) / 2 ** 32;
  };
  for (let i = 0; i < 32; i++) uniform();
  const gaussian = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, gaussian };
}

export function build(rows, columns, entry) {
  const data = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) data[i * columns + j] = entry(i, j);
  }
  return { rows, columns, data };
}

export const at = (a, i, j) => a.data[i * a.columns + j];
export const mapEntries = (a, change) =>
  build(a.rows, a.columns, (i, j) => change(at(a, i, j), i, j));
export const transposed = (a) => build(a.columns, a.rows, (i, j) => at(a, j, i));
export const rowsOf = (a, start, end) =>
  build(end - start, a.columns, (i, j) => at(a, start + i, j));

export const product = (a, b) =>
  build(a.rows, b.columns, (i, j) => {
    let sum = 0;
    for (let k = 0; k < a.columns; k++) {
      sum += a.data[i * a.columns + k] * b.data[k * b.columns + j];
    }
    return sum;
  });

export function relativeError(estimate, truth) {
  if (estimate.rows !== truth.rows || estimate.columns !== truth.columns) return Infinity;
  const unit = truth.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1;
  let [error, size] = [0, 0];
  truth.data.forEach((value, k) => {
    error += ((estimate.data[k] - value) / unit) ** 2;
    size += (value / unit) ** 2;
  });
  return Math.sqrt(error / (size || 1));
}

/**
 * Gaussian factors plus uniform errors. `size`, `noise` and `mean` are in units of the mean |entry|.
 * The hooks `shape`, `isCorrupt`, `spoil` and `isMissing` replace the random defaults.
 */
export function planted(settings = {}) {
  const { rows = 500, columns = 500, rank = 10, seed = 0, condition = 1, mean = 0 } = settings;
  const { corrupt = 0.1, size = 5, oneSided = false, noise = 0, missing = 0 } = settings;
  const { uniform, gaussian } = generator(seed);
  const {
    shape = (value) => value,
    isCorrupt = () => uniform() < corrupt,
    isMissing = () => uniform() < missing,
    spoil = (value, unit) => value + unit * size * (oneSided ? uniform() : 2 * uniform() - 1),
  } = settings;

  const decay = (k) => condition ** (-k / Math.max(rank - 1, 1));
  const left = build(rows, rank, (i, k) => shape(gaussian() * decay(k), i, k, "left"));
  const right = build(columns, rank, (j, k) => shape(gaussian(), j, k, "right"));
  const truth = product(left, transposed(right));
  const unit = truth.data.reduce((sum, value) => sum + Math.abs(value), 0) / truth.data.length;
  truth.data.forEach((value, k) => (truth.data[k] = value + mean * unit));

  const corrupted = new Uint8Array(rows * columns);
  const data = mapEntries(truth, (value, i, j) => {
    const noisy = noise > 0 ? value + unit * noise * gaussian() : value;
    if (isMissing(i, j)) return NaN;
    corrupted[i * columns + j] = isCorrupt(i, j) ? 1 : 0;
    return corrupted[i * columns + j] ? spoil(noisy, unit) : noisy;
  });
  return { data, truth, left, right, corrupted, mean, deviation: unit * noise };
}

/** The cases that the default method's accuracy is stated on. */
export const STRESS = {
  plain: {},
  "30% corrupt": { corrupt: 0.3 },
  "40% corrupt": { corrupt: 0.4 },
  "rank 50": { rank: 50, corrupt: 0.2 },
  "rank 100": { rank: 100 },
  "ill-conditioned": { condition: 1e3 },
  "huge outliers": { size: 1e6 },
  "one-sided": { oneSided: true, corrupt: 0.25 },
  "50% missing": { missing: 0.5 },
  "70% missing": { missing: 0.7 },
  "large mean": { mean: 100 },
  tall: { rows: 5000, columns: 60, rank: 3 },
  small: { rows: 60, columns: 40, rank: 2 },
  "light noise": { noise: 0.01 },
  "heavy noise": { noise: 0.2 },
};

/** Gauss–Jordan on a positive definite system whose last column is the right-hand side. */
function eliminate(system) {
  system.forEach((pivot, k) => {
    for (const row of system) {
      const ratio = row === pivot ? 0 : row[k] / pivot[k];
      for (let j = k; j < row.length; j++) row[j] -= ratio * pivot[j];
    }
  });
  return system.map((row, k) => row.at(-1) / row[k]);
}

function regressRows(data, factor) {
  const rank = factor.columns;
  const solutions = Array.from({ length: data.rows }, (_, i) => {
    const system = Array.from({ length: rank }, () => new Float64Array(rank + 1));
    for (let j = 0; j < data.columns; j++) {
      if (Number.isNaN(at(data, i, j))) continue;
      for (let a = 0; a < rank; a++) {
        for (let b = 0; b < rank; b++) system[a][b] += at(factor, j, a) * at(factor, j, b);
        system[a][rank] += at(factor, j, a) * at(data, i, j);
      }
    }
    return eliminate(system);
  });
  return build(data.rows, rank, (i, k) => solutions[i][k]);
}

/** The least-squares fit that is told the rank and the outliers, started from the true factor. */
export function oracleFit({ data, right: planted, corrupted, mean }) {
  const right = mean
    ? build(planted.rows, planted.columns + 1, (j, k) => (k > 0 ? at(planted, j, k - 1) : 1))
    : planted;
  const clean = mapEntries(data, (value, i, j) => (corrupted[i * data.columns + j] ? NaN : value));
  let factors = [regressRows(clean, right), right];
  for (let round = 0; round < 3; round++) {
    const columns = regressRows(transposed(clean), factors[0]);
    factors = [regressRows(clean, columns), columns];
  }
  return product(factors[0], transposed(factors[1]));
}

/** The share of the clean, present entries that are listed as outliers. */
export function falseAlarmRate(outliers, { data, corrupted }) {
  const alarms = outliers.filter(({ row, column }) => !corrupted[row * data.columns + column]);
  return (
    alarms.length / data.data.filter((value, k) => !corrupted[k] && !Number.isNaN(value)).length
  );
}
