import { describe, expect, test } from "vitest";
import { add, identity, scale, scaleRows } from "../../lib/linalg/arrange";
import { inner, multiply, outer, qr } from "../../lib/linalg/dense";
import { Matrix } from "../../lib/linalg/matrix";
import { Random } from "../../lib/linalg/random";
import { dot, tabulate } from "../../lib/linalg/vector";
import { barzilaiBorwein, NonMonotoneSearch } from "../../lib/solver/non-monotone";
import { cayleyCurve, minimiseOnStiefel, riemannianGradient } from "../../lib/solver/stiefel";
import { expectClose } from "../support/expect";

// Two columns take the low-rank formula, and seven the full inverse.
describe.each([2, 7])("on 10 × %i", (columns) => {
  const random = new Random(columns);
  const point = qr(random.gaussianMatrix(10, columns)).q;
  const gradient = random.gaussianMatrix(10, columns);
  const curve = cayleyCurve(point, gradient);

  test.each([1e-3, 1, 100])(
    "a step of %d is the Cayley transform, and stays orthonormal",
    (step) => {
      const skew = add(outer(gradient, point), outer(point, gradient), -1);
      const moved = curve(step);
      expectClose(
        add(moved, multiply(skew, moved), step / 2),
        add(point, multiply(skew, point), -step / 2),
        1e-11,
      );
      expectClose(inner(moved, moved), identity(columns), 1e-11);
    },
  );

  test("the curve sets out against the Riemannian gradient", () => {
    expectClose(
      scale(add(curve(-1e-6), curve(1e-6), -1), 5e5),
      riemannianGradient(point, gradient),
      1e-8,
    );
  });

  test("descent finds the least eigenvalues", () => {
    const eigenvalues = tabulate(10, (k) => k + 1);
    const trace = (at) => ({
      cost: dot(at.data, scaleRows(at, eigenvalues).data) / 2,
      gradient: () => scaleRows(at, eigenvalues),
    });
    const found = minimiseOnStiefel(point, trace, { steps: 200, firstStep: 1, reduction: 1e-8 });
    expect(trace(found).cost).toBeCloseTo((columns * (columns + 1)) / 4, 10);
    expectClose(inner(found, found), identity(columns), 1e-11);
  });
});

test("the two secant steps alternate", () => {
  const [move, change] = [
    [1, 1],
    [1, 3],
  ].map((values) => new Matrix(2, 1, Float64Array.from(values)));
  expect([0, 1].map((step) => barzilaiBorwein(move, change, step))).toEqual([0.5, 0.4]);
  expect(barzilaiBorwein(move, new Matrix(2, 1), 0)).toBeUndefined();
});

test("a cost may rise to the worst of the last eleven, and no further", () => {
  const search = new NonMonotoneSearch(10);
  const accepts = (cost) => search.next(1, 1, () => ({ cost })) !== undefined;
  expect([1, 9, 11].map(accepts)).toEqual([true, true, false]);
  for (let step = 0; step < 11; step++) accepts(2 - step / 10);
  expect(accepts(3)).toBe(false);
  expect(search.next(1, 1, (size) => ({ cost: 100 * size })).cost).toBeCloseTo(1);
});
