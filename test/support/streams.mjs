// Streams and series with a known answer.
import { build, generator, mapEntries, rowsOf } from "./planted.mjs";

/** Rank 4 in 60 columns, with entries of size 1 and 5% errors. `angle` turns the subspace, row by row. */
export function turning({ rows, angle, noise = 0.05, seed = 1 }) {
  const [columns, rank] = [60, 4];
  const { uniform, gaussian } = generator(seed);
  const basis = [];
  while (basis.length < 2 * rank) {
    let axis = Array.from({ length: columns }, gaussian);
    for (const other of basis) {
      const along = axis.reduce((sum, value, j) => sum + value * other[j], 0);
      axis = axis.map((value, j) => value - along * other[j]);
    }
    const length = Math.hypot(...axis);
    basis.push(axis.map((value) => value / length));
  }
  const scores = build(rows, rank, () => gaussian() * Math.sqrt(columns / rank));
  const truth = build(rows, columns, (i, j) => {
    const [cos, sin] = [Math.cos(angle(i)), Math.sin(angle(i))];
    let sum = 0;
    for (let k = 0; k < rank; k++) {
      sum += scores.data[i * rank + k] * (cos * basis[k][j] + sin * basis[rank + k][j]);
    }
    return sum;
  });
  const spoil = (value) =>
    value + noise * gaussian() + (uniform() < 0.05 ? 20 * uniform() - 10 : 0);
  return { truth, data: mapEntries(truth, spoil) };
}

/** The model after rows `from` up to `to`, given so many at a time. */
export function fed(model, data, from, to, size, options) {
  let latest = model;
  for (let first = from; first < to; first += size) {
    latest = latest.update(rowsOf(data, first, Math.min(first + size, to)), options);
  }
  return latest;
}

/** Hourly values with a trend and unit noise, and spikes of 10 at the rows in `spikes`. */
export function hourly({ hours, seed = 0, trend = 0.02, spikes = [], columns = 1 }) {
  const { gaussian } = generator(seed);
  const day = (hour, j) =>
    10 * Math.sin((hour * Math.PI) / 12 + j) + 4 * Math.cos((hour * Math.PI) / 6 + j * j);
  const truth = build(hours, columns, (hour, j) => 50 + trend * hour + day(hour, j));
  const spike = (hour, j) =>
    spikes.includes(hour) && j === hour % columns ? (hour % 2 ? 10 : -10) : 0;
  return {
    truth,
    data: mapEntries(truth, (value, hour, j) => value + gaussian() + spike(hour, j)),
  };
}
