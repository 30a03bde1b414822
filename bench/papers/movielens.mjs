// Niranjan et al., section 4.2. The ratings are completed at rank 3, and that stands for the truth.
import { readFileSync } from "node:fs";
import { decomposeSync, Matrix } from "robust-pca";
import { orthonormal } from "../../test/support/papers.mjs";
import {
  at,
  build,
  generator,
  mapEntries,
  product,
  relativeError,
  transposed,
} from "../../test/support/planted.mjs";
import { byName, report, run } from "./report.mjs";
import { NIRANJAN_METHODS } from "./sweeps.mjs";

const RANK = 3;
/** A user or film with few ratings is barely determined at this rank, and would dominate L. */
const FEWEST_RATINGS = 10;

/** Lines of user, film, rating and time, with identifiers from 1. */
export function readRatings(path) {
  const lines = readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .trimEnd()
    .split(/\r?\n/);
  const ratings = lines.map((line, index) => {
    const cells = /^(\d+)\t(\d+)\t(\d+(?:\.\d+)?)\t\d+$/.exec(line.trim())?.slice(1).map(Number);
    if (cells?.[0] > 0 && cells[1] > 0) return cells;
    throw new Error(
      `${path}, line ${index + 1}: expected user, film, rating and time between tabs`,
    );
  });
  const [users, films] = [0, 1].map((side) => {
    const counts = new Map();
    for (const rating of ratings) counts.set(rating[side], (counts.get(rating[side]) ?? 0) + 1);
    const kept = [...counts.keys()]
      .filter((id) => counts.get(id) >= FEWEST_RATINGS)
      .sort((a, b) => a - b);
    return new Map(kept.map((id, index) => [id, index]));
  });
  const matrix = new Matrix(users.size, films.size);
  matrix.data.fill(NaN);
  for (const [user, film, rating] of ratings) {
    if (users.has(user) && films.has(film)) matrix.row(users.get(user))[films.get(film)] = rating;
  }
  return matrix;
}

/** `count` orthonormal features that span the factor, turned at random. */
function featuresAround(factor, count, gaussian) {
  const basis = orthonormal(
    build(factor.rows, count, (i, k) => (k < RANK ? at(factor, i, k) : gaussian())),
  );
  return product(basis, orthonormal(build(count, count, gaussian)));
}

export function movielens(path, { out }) {
  const completed = decomposeSync(readRatings(path), { rank: RANK });
  const truth = completed.lowRank();
  const { uniform, gaussian } = generator(0);
  const features = {
    rowFeatures: featuresAround(completed.scores, 20, gaussian),
    columnFeatures: featuresAround(transposed(completed.components), 25, gaussian),
  };

  const xs = [0.01, 0.05, 0.1, 0.2];
  const trials = xs.map((share) => {
    const error = () =>
      (Math.sign(uniform() - 0.5) * (5 + 5 * uniform()) * RANK) / Math.sqrt(truth.data.length);
    const sparse = mapEntries(truth, () => (uniform() < share ? error() : 0));
    const data = mapEntries(truth, (value, i, j) => value + at(sparse, i, j));
    return byName(NIRANJAN_METHODS, (method) => {
      const { fit, seconds } = run(method, data, { features, rank: RANK });
      return { seconds, error: relativeError(fit.sparse(), sparse) };
    });
  });
  for (const [figure, title] of [
    ["seconds", "Seconds"],
    ["error", "Relative error of S"],
  ]) {
    const results = trials.map((trial) =>
      byName(NIRANJAN_METHODS, (method) => trial[method][figure]),
    );
    report(out, `movielens-${figure}`, {
      title,
      xLabel: "share of errors",
      xs,
      results,
      log: true,
    });
  }
  return trials;
}
