import { expect, test } from "vitest";
import { createProblem } from "../../lib/decompose/problem";
import { costAndGradient, costOf, residualOf } from "../../lib/decompose/shared/factors";
import { sparseEstimator } from "../../lib/decompose/shared/sparse-estimator";
import { add } from "../../lib/linalg/arrange";
import { Random } from "../../lib/linalg/random";
import { dot } from "../../lib/linalg/vector";

test.each(["rows", "columns"])("the gradient for the %s matches finite differences", (axis) => {
  const random = new Random(2);
  const features = { rowFeatures: random.gaussianMatrix(30, 7) };
  const problem = createProblem(random.gaussianMatrix(30, 20), features, {
    rows: false,
    columns: false,
  });
  const factors = { rows: random.gaussianMatrix(7, 3), columns: random.gaussianMatrix(20, 3) };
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
  expect(cost).toBe(costAt(0));
  expect((costAt(1e-6) - costAt(-1e-6)) / 2e-6 / slope).toBeCloseTo(1, 6);
});
