import { expect, test } from "vitest";
import { createProblem } from "../../lib/decompose/problem";
import { costAndGradient, costOf, residualOf } from "../../lib/decompose/shared/factors";
import { sparseEstimator } from "../../lib/decompose/shared/sparse-estimator";
import { add } from "../../lib/linalg/arrange";
import { Random } from "../../lib/linalg/random";
import { dot } from "../../lib/linalg/vector";

// Few features on either side take one pass, and many or none take two.
const CASES = ["rows", "columns"].flatMap((axis) => [
  [axis, 7, 0],
  [axis, 25, 0],
  [axis, 25, 6],
  [axis, 0, 6],
]);

test.each(CASES)("the gradient for the %s, with %i and %i features, is right", (axis, d1, d2) => {
  const random = new Random(2);
  const features = {
    rowFeatures: d1 ? random.gaussianMatrix(30, d1) : undefined,
    columnFeatures: d2 ? random.gaussianMatrix(20, d2) : undefined,
  };
  const problem = createProblem(random.gaussianMatrix(30, 20), features, {
    rows: false,
    columns: false,
  });
  const factors = {
    rows: random.gaussianMatrix(d1 || 30, 3),
    columns: random.gaussianMatrix(d2 || 20, 3),
  };
  const residual = residualOf(problem, factors);
  const { levels, influence } = sparseEstimator(residual, 0.2);
  // The cost has a kink at each cut, so the cuts move off the entries that set them.
  const moved = {
    lines: levels.lines.map((cut) => 1.01 * cut),
    positions: levels.positions.map((cut) => 1.01 * cut),
  };
  const thresholding = { levels: moved, influence };

  const direction = random.gaussianMatrix(factors[axis].rows, 3);
  const costAt = (step) =>
    costOf(
      problem,
      { ...factors, [axis]: add(factors[axis], direction, step) },
      thresholding,
      1 / 64,
    );
  const { cost, gradient } = costAndGradient(problem, factors, residual, thresholding, 1 / 64);
  const slope = dot(gradient[axis].data, direction.data);
  expect(cost / costAt(0)).toBeCloseTo(1, 13);
  expect((costAt(1e-6) - costAt(-1e-6)) / 2e-6 / slope).toBeCloseTo(1, 6);
});
