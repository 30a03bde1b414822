import { expect, test } from "vitest";
import { Matrix } from "../../lib";
import { orthonormalise } from "../../lib/decompose/feature-basis";
import { gramSchmidt } from "../../lib/decompose/gram-schmidt";
import { svd } from "../../lib/linalg/dense";
import { withThreads } from "../../lib/linalg/threads";
import {
  at,
  build,
  generator,
  mapEntries,
  product,
  relativeError,
  transposed,
} from "../support/planted.mjs";

const [LINES, COUNT] = [220, 171];
const { gaussian, uniform } = generator(6);
const matrix = ({ rows, columns, data }) => new Matrix(rows, columns, data);
const eye = (size) => build(size, size, (i, j) => Number(i === j));
const gains = Float64Array.from({ length: LINES }, () => 1 + uniform());
const gained = (features) => mapEntries(features, (value, i) => value * gains[i]);

/** Random features in odd units, of which the last is the first but for `apart`. */
function featuresWith(apart) {
  const own = build(LINES, COUNT, gaussian);
  return mapEntries(
    own,
    (value, i, k) => 2 ** (k % 5) * (k < COUNT - 1 ? value : at(own, i, 0) + apart * value),
  );
}

const unitVectors = (features) => {
  const vectors = matrix(transposed(features));
  const lengths = Array.from({ length: vectors.rows }, (_, k) => Math.hypot(...vectors.row(k)));
  return matrix(mapEntries(vectors, (value, k) => value / lengths[k]));
};

test.each([
  { apart: 1, rank: COUNT, isQuick: true },
  { apart: 1e-4, rank: COUNT, isQuick: true },
  { apart: 1e-9, rank: COUNT, isQuick: false },
  { apart: 0, rank: COUNT - 1, isQuick: false },
])("features $apart apart get an orthonormal basis", ({ apart, rank, isQuick }) => {
  const features = featuresWith(apart);
  expect(gramSchmidt(unitVectors(gained(features))) !== undefined).toBe(isQuick);
  const { basis, toFeatures } = orthonormalise(matrix(features), gains);
  expect(relativeError(product(transposed(basis), basis), eye(rank))).toBeLessThan(1e-14);
  expect(relativeError(product(gained(features), toFeatures), basis)).toBeLessThan(
    1e-14 / (apart || 1),
  );
});

test.each([1, 1e-4])("for features %d apart, the coefficients are the SVD's", (apart) => {
  const features = featuresWith(apart);
  const { basis, toFeatures } = orthonormalise(matrix(features), gains);
  const { left, values, right } = svd(matrix(gained(features)));
  const inverse = product(
    mapEntries(right, (value, _, k) => value / values[k]),
    transposed(left),
  );
  expect(relativeError(product(toFeatures, transposed(basis)), inverse)).toBeLessThan(
    1e-12 / apart,
  );
});

test("a zero feature, and more features than lines, lose only what they must", () => {
  const rankOf = (features) => orthonormalise(matrix(features), gains).basis.columns;
  expect(rankOf(build(LINES, COUNT, (_, k) => (k === 100 ? 0 : gaussian())))).toBe(COUNT - 1);
  expect(rankOf(build(LINES, LINES + 9, gaussian))).toBe(LINES);
});

test("the basis does not depend on the thread count", () => {
  const features = matrix(build(1300, 300, gaussian));
  const [one, three] = [1, 3].map((count) =>
    withThreads(count, () => orthonormalise(features, new Float64Array(1300).fill(1))),
  );
  expect(relativeError(one.basis, three.basis)).toBe(0);
  expect(relativeError(one.toFeatures, three.toFeatures)).toBe(0);
});
