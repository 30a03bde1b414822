import { expect, test } from "vitest";
import { inner, multiply, svd } from "../../lib/linalg/dense";
import { truncatedSvd } from "../../lib/linalg/krylov";
import { Random } from "../../lib/linalg/random";
import { chiSquareQuantile, gaussianSize, quantile } from "../../lib/linalg/statistics";
import { expectClose } from "../support/expect";
import { planted } from "../support/planted.mjs";

test.each([
  [200, 90],
  [90, 200],
  [40, 6],
])("Lanczos finds the leading values of %i × %i", (rows, columns) => {
  const { data } = planted({ rows, columns, rank: 3, corrupt: 0, noise: 0.1 });
  const operator = {
    rows,
    columns,
    apply: (b) => multiply(data, b),
    applyTransposed: (b) => inner(data, b),
  };
  expectClose(truncatedSvd(operator, 3, 4, new Random(0)).values, svd(data, 3).values, 1e-8);
});

// From SciPy's chi2.ppf.
test.each([
  [1, 5.023886187],
  [2, 7.377758908],
  [10, 20.48317735],
  [500, 563.8515293],
])("the 97.5%% point of χ² with %i degrees is %d", (degrees, expected) =>
  expect(chiSquareQuantile(0.975, degrees) / expected).toBeCloseTo(1, 8),
);

test("half of a standard normal lies within 0.6745", () =>
  expect(gaussianSize(0.5)).toBeCloseTo(0.67449, 4));

test("a quantile interpolates, and skips NaN", () => {
  expect(quantile(Float64Array.of(4, NaN, 1, 2), 0.75)).toBe(3);
  expect(quantile(Float64Array.of(NaN), 0.5)).toBeNaN();
});

test("a sample has distinct, evenly drawn indices", () => {
  const random = new Random(5);
  const hits = new Float64Array(10);
  for (let draw = 0; draw < 5000; draw++) {
    const sample = random.sample(10, 3);
    expect(new Set(sample).size).toBe(3);
    for (const index of sample) hits[index]++;
  }
  expectClose(hits, Array(10).fill(1500), 0.08);
});
