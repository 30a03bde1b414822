// The planted problems of the two papers on features.
import { at, build, generator, mapEntries, product, transposed } from "./planted.mjs";

const columnOf = (a, k) => Float64Array.from({ length: a.rows }, (_, i) => at(a, i, k));
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Gram–Schmidt on the columns, twice over. */
export function orthonormal(a) {
  const done = [];
  for (let k = 0; k < a.columns; k++) {
    const column = columnOf(a, k);
    for (const earlier of [...done, ...done]) {
      const overlap = dot(column, earlier);
      for (let i = 0; i < a.rows; i++) column[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(column, column));
    done.push(column.map((value) => value / length));
  }
  return build(a.rows, a.columns, (i, k) => done[k][i]);
}

function shuffled(count, uniform) {
  const keys = Array.from({ length: count }, uniform);
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

/** Xue et al., section 7.1. Each column has the same number of errors. */
export function withFeatures({ rank, corrupt, coherent = false, size = 200, extra = 5, seed = 0 }) {
  const { uniform, gaussian } = generator(seed);
  const [left, right] = [0, 1].map(() => build(size, rank + extra, gaussian));
  const leading = (a) => build(size, rank, (i, k) => Math.sqrt(5e-3) * at(a, i, k));
  const truth = product(leading(left), transposed(leading(right)));
  const places = Array.from({ length: size }, () => shuffled(size, uniform));
  const data = mapEntries(truth, (value, i, j) => {
    const sign = coherent ? Math.sign(value) : Math.sign(uniform() - 0.5);
    return places[j][i] < Math.round(corrupt * size)
      ? value + (sign * uniform() * rank) / 40
      : value;
  });
  const [rowFeatures, columnFeatures] = [left, right].map((factor) => {
    const [basis, order] = [orthonormal(factor), shuffled(rank + extra, uniform)];
    return mapEntries(basis, (_, i, k) => at(basis, i, order[k]));
  });
  return { data, truth, features: { rowFeatures, columnFeatures } };
}

/** The best rank-r part of a square matrix, by subspace iteration. */
function leadingPart(a, rank, gaussian) {
  const square = product(a, transposed(a));
  let basis = build(a.rows, rank, gaussian);
  for (let step = 0; step < 100; step++) basis = orthonormal(product(square, basis));
  return product(basis, product(transposed(basis), a));
}

/** Niranjan et al., section 4.1. `condition` spreads the diagonal between the two factors of F. */
export function inductive({
  size = 1000,
  features = 20,
  rank = 5,
  perRow = 100,
  condition = 1,
  seed = 0,
}) {
  const { uniform, gaussian } = generator(seed);
  const unitRows = (columns) => {
    const a = transposed(build(features, columns, gaussian));
    const lengths = Array.from({ length: features }, (_, k) => Math.hypot(...columnOf(a, k)));
    return mapEntries(a, (value, _, k) => value / lengths[k]);
  };
  const spread = mapEntries(
    unitRows(size),
    (value, _, k) => value * condition ** (-k / (features - 1)),
  );
  const x = product(spread, unitRows(features));
  const latent = leadingPart(build(features, features, uniform), rank, gaussian);
  const truth = product(product(x, latent), transposed(x));
  const error = () => (Math.sign(uniform() - 0.5) * (5 + 5 * uniform()) * rank) / size;
  const data = mapEntries(truth, (value) => (uniform() < perRow / size ? value + error() : value));
  return { data, truth, latent, features: { rowFeatures: x, columnFeatures: x } };
}
