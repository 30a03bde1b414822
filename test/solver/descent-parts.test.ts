import { expect, test } from "vitest";
import { subtract } from "../../lib/linalg/arrange";
import { multiply, qr } from "../../lib/linalg/dense";
import { Random } from "../../lib/linalg/random";
import { dot } from "../../lib/linalg/vector";
import { boundRows } from "../../lib/solver/dykstra";
import { StepSearch } from "../../lib/solver/line-search";

test("Dykstra gives the nearest point within the bound, not just one of them", () => {
  const random = new Random(1);
  const x = qr(random.gaussianMatrix(30, 6)).q;
  const start = random.gaussianMatrix(6, 3);
  const projected = boundRows(start, 0.4, x);
  expect(
    Math.max(
      ...multiply(x, projected)
        .toArray()
        .map((row) => Math.hypot(...row)),
    ),
  ).toBeCloseTo(0.4, 4);

  // The nearest point of a convex set sees every other point of it at an obtuse angle.
  for (let trial = 0; trial < 50; trial++) {
    const other = boundRows(random.gaussianMatrix(6, 3), 0.4, x);
    expect(dot(subtract(start, projected).data, subtract(other, projected).data)).toBeLessThan(
      1e-4,
    );
  }
});

test.each([1e-4, 1, 1e6])(
  "the step search finds the scale of a parabola of curvature %d",
  (curvature) => {
    const search = new StepSearch();
    const cost = (x) => (curvature * x * x) / 2;
    let x = 1;
    for (let step = 0; step < 80 && x !== 0; step++) {
      const slope = curvature * x;
      x = search.next(cost(x), slope ** 2, (size) => x - size * slope, cost);
    }
    expect(Math.abs(x)).toBeLessThan(1e-6);
  },
);
