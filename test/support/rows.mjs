// Problems with outlying rows and a known subspace. Nothing here uses the library.
import { Matrix, QrDecomposition, SingularValueDecomposition } from "ml-matrix";
import { at, build, generator } from "./planted.mjs";

const dense = (a) => Matrix.from1DArray(a.rows, a.columns, a.data);
const gaussians = (rows, columns, { gaussian }) => dense(build(rows, columns, gaussian));
const orthonormal = (a) => new QrDecomposition(a).orthogonalMatrix;

export function shuffled(count, { uniform }) {
  const keys = Array.from({ length: count }, uniform);
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

/** Uniform over the directions orthogonal to the loadings. */
function complementOf(loadings, width, random) {
  const block = gaussians(loadings.rows, width, random);
  return orthonormal(block.sub(loadings.mmul(loadings.transpose().mmul(block))));
}

/**
 * She, Li and Wu's section 7: U diag(spectrum) Vᵀ + noise, with `count` outliers of size `leverage`.
 * `kind` is "row" or "element" in the orthogonal complement, or "observed" or "cell" in the data.
 * Outlying rows come first. `truth` has the components as rows.
 */
export function complementOutliers(settings) {
  const { rows, columns, spectrum, variance, count, leverage, kind = "row", seed = 0 } = settings;
  const random = generator(seed);
  const rank = spectrum.length;
  const scores = orthonormal(gaussians(rows, rank, random)).mulRowVector(spectrum);
  const loadings = settings.onAxes
    ? Matrix.eye(columns, rank)
    : orthonormal(gaussians(columns, rank, random));
  const data = gaussians(rows, columns, random).mul(Math.sqrt(variance));
  data.add(scores.mmul(loadings.transpose()));

  const scattered = (width) => {
    const shifts = new Matrix(rows, width);
    for (const k of shuffled(rows * width, random).slice(0, count)) {
      shifts.set(Math.floor(k / width), k % width, leverage);
    }
    return shifts;
  };
  const spare = columns - rank;
  if (kind === "element") {
    data.add(scattered(spare).mmul(complementOf(loadings, spare, random).transpose()));
  } else if (kind === "cell") {
    const width = settings.onAxes ? rank : columns;
    data.add(scattered(width).mmul(Matrix.eye(width, columns)));
  } else {
    // The sum of a random basis of the complement is a random vector in it, of length √(p − r).
    const shift =
      kind === "row"
        ? complementOf(loadings, 1, random).transpose().mul(Math.sqrt(spare))
        : Matrix.ones(1, columns);
    data.add(
      Matrix.columnVector(Array.from({ length: rows }, (_, i) => (i < count ? leverage : 0))).mmul(
        shift,
      ),
    );
  }
  return {
    data: build(rows, columns, (i, j) => data.get(i, j)),
    truth: build(rank, columns, (k, j) => loadings.get(j, k)),
  };
}

/** 100 × the cosine of the largest angle between two sets of orthonormal rows. */
export function affinity(a, b) {
  const overlap = dense(a).mmul(dense(b).transpose());
  return 100 * new SingularValueDecomposition(overlap, { autoTranspose: true }).diagonal.at(-1);
}

/** Classical PCA of the rows from `first` on, by ml-matrix's SVD. */
export function plainPca(data, rank, first = 0) {
  const rows = dense(build(data.rows - first, data.columns, (i, j) => at(data, first + i, j)));
  const center = rows.mean("column");
  const svd = new SingularValueDecomposition(rows.subRowVector(center), { autoTranspose: true });
  const variances = svd.diagonal.map((value) => value ** 2 / (rows.rows - 1));
  return {
    center,
    components: build(rank, data.columns, (k, j) => svd.rightSingularVectors.get(j, k)),
    variances: variances.slice(0, rank),
    total: variances.reduce((sum, variance) => sum + variance),
  };
}

const table = (rows, columns, variance, count, paper, more) => ({
  ...{ rows, columns, spectrum: [100, 60, 20], variance, count, leverage: 10, paper },
  ...more,
});

/** The cases that accuracy is stated on, with the affinity that the paper prints for ROC-PCA. */
export const ROW_OUTLIERS = [
  table(100, 50, 0.5, 16, 95),
  table(100, 50, 1, 4, 92),
  table(100, 50, 1, 16, 90),
  table(50, 100, 0.5, 8, 92),
  table(50, 100, 1, 8, 84),
  table(450, 15, 0.001, 2, 100),
  table(100, 10, 2, 16, 95, { spectrum: [60, 40, 20], leverage: 4.5 }),
  table(100, 10, 2, 16, 92, { spectrum: [60, 40, 20], leverage: 3.5 }),
  table(100, 50, 1, 16, 89, { kind: "observed" }),
];

/** How a bad row is made, from its clean value, its noise, and a unit direction outside the subspace. */
const SPOILERS = {
  shifted: (clean, noise, away) => clean + noise + away,
  identical: (clean, noise, away) => away,
  noisy: (clean, noise, away, scatter) => clean + noise + scatter,
  raised: (clean, noise, away, scatter, size) => clean + noise + size,
};

/** Gaussian scores and noise. The first share `bad` of the rows lie `size` from the subspace. */
export function gaussianRows(settings = {}) {
  const { rows = 300, columns = 30, deviations = [10, 6, 3], noise = 0.5, seed = 0 } = settings;
  const { bad = 0, kind = "shifted", size = 15, badCells = 0, missing = 0 } = settings;
  const random = generator(seed);
  const rank = deviations.length;
  const loadings = orthonormal(gaussians(columns, rank, random));
  const away = complementOf(loadings, 1, random).mul(size);
  const signal = gaussians(rows, rank, random).mulRowVector(deviations).mmul(loadings.transpose());
  const count = Math.round(bad * rows);
  const data = build(rows, columns, (i, j) => {
    const [clean, error] = [signal.get(i, j), noise * random.gaussian()];
    const scatter = (size * random.gaussian()) / Math.sqrt(columns);
    const value =
      i < count ? SPOILERS[kind](clean, error, away.get(j, 0), scatter, size) : clean + error;
    if (random.uniform() < missing) return NaN;
    return random.uniform() < badCells ? value + 20 * (1 + random.uniform()) : value;
  });
  return {
    data,
    count,
    truth: build(rank, columns, (k, j) => loadings.get(j, k)),
    signal: build(rows, columns, (i, j) => signal.get(i, j)),
  };
}

export const range = (count) => [...Array(count).keys()];
export const meanOver = (seeds, measure) =>
  range(seeds).reduce((sum, seed) => sum + measure(seed), 0) / seeds;
