import { SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { inner, multiply, outer, qr, solve, svd, symmetricEigen } from "../../lib/linalg/dense";
import { Matrix } from "../../lib/linalg/matrix";
import { withThreads } from "../../lib/linalg/threads";
import { expectClose, failure } from "../support/expect";
import { at, build, generator, mapEntries, product, transposed } from "../support/planted.mjs";

const { gaussian } = generator(1);
const random = (rows, columns) => new Matrix(rows, columns, build(rows, columns, gaussian).data);
const identity = (size) => build(size, size, (i, j) => Number(i === j));
const SHAPES = [
  [1, 1],
  [1, 7],
  [7, 1],
  [5, 5],
  [33, 9],
  [9, 33],
  [70, 41],
];

test.each([
  [1, 1, 1],
  [3, 0, 4],
  [0, 2, 3],
  [7, 5, 3],
  [1100, 9, 500],
  [3, 40, 1100],
])("products of %i × %i × %i match the definition", (m, k, n) => {
  const [a, b] = [random(m, k), random(k, n)];
  const expected = product(a, b);
  withThreads(3, () => {
    expectClose(multiply(a, b), expected);
    expectClose(inner(transposed(a), b), expected);
    expectClose(outer(a, transposed(b)), expected);
  });
});

describe.each(SHAPES)("a %i × %i matrix", (rows, columns) => {
  const a = random(rows, columns);

  test("is rebuilt by its SVD, whose values match ml-matrix", () => {
    const { left, values, right } = svd(a);
    expectClose(
      product(
        mapEntries(left, (value, _, k) => value * values[k]),
        transposed(right),
      ),
      a,
    );
    expectClose(inner(left, left), identity(values.length));
    expectClose(inner(right, right), identity(values.length));
    const peer = new SingularValueDecomposition(a.toArray(), { autoTranspose: true });
    expectClose(values, peer.diagonal);
  });

  test("has a truncated SVD that is the start of the thin one", () => {
    const [thin, top] = [svd(a), svd(a, 1)];
    expect(top.values[0]).toBe(thin.values[0]);
    expectClose(
      top.right,
      build(columns, 1, (j) => at(thin.right, j, 0)),
    );
  });

  test("is rebuilt by its QR, when stood on end", () => {
    const tall = rows >= columns ? a : transposed(a);
    const { q, r } = qr(tall);
    expectClose(product(q, r), tall);
    expectClose(inner(q, q), identity(tall.columns));
    expectClose(
      r,
      mapEntries(r, (value, i, j) => (j < i ? 0 : value)),
      0,
    );
  });

  test("has a Gram matrix whose eigenpairs come largest first", () => {
    const gram = inner(a, a);
    const { values, vectors } = symmetricEigen(gram);
    expectClose(
      product(gram, vectors),
      mapEntries(vectors, (value, _, k) => value * values[k]),
    );
    expect(values).toEqual(values.toSorted((x, y) => y - x));
  });

  test("is solved for", () => {
    const system = random(rows, rows);
    expectClose(solve(system, multiply(system, a)), a, 1e-9);
  });
});

test("a singular system is an error", () => {
  expect(() => solve(new Matrix(2, 2), random(2, 1))).toThrow(
    failure("RPCA_NUMERICAL", /singular/),
  );
});

test.each([Infinity, NaN])("%d never reaches LAPACK, which it could hang", (value) => {
  const a = random(30, 30);
  a.data[31] = value;
  for (const factorise of [svd, qr, symmetricEigen, (m) => solve(m, random(30, 1))]) {
    expect(() => factorise(a)).toThrow(failure("RPCA_INVALID_INPUT", /row 1, column 1/));
  }
  const slender = new Matrix(450, 2, a.data);
  for (const factorise of [svd, qr]) {
    expect(() => factorise(slender)).toThrow(failure("RPCA_INVALID_INPUT", /row 15, column 1/));
  }
});

// Slender matrices take a shorter way while their columns are far from dependent.
describe.each([1, 0.3, 0.1, 1e-3, 1e-8, 0])("slender columns that differ by %d", (difference) => {
  test.each([1, 1e-160, 1e160])("factor accurately at size %d", (size) => {
    const [common, own] = [random(3000, 1), random(3000, 12)];
    const unit = mapEntries(own, (value, i) => at(common, i, 0) + difference * value);
    const graded = mapEntries(unit, (value, _, j) => value * size * 10 ** -j);
    const { q, r } = qr(graded);
    expectClose(inner(q, q), identity(12), 1e-13);
    expectClose(
      mapEntries(product(q, r), (value, _, j) => (value / size) * 10 ** j),
      unit,
      1e-12,
    );

    const { left, values, right } = svd(graded);
    expectClose(inner(left, left), identity(12), 1e-13);
    expectClose(
      outer(
        mapEntries(left, (value, _, k) => value * (values[k] / size)),
        right,
      ),
      mapEntries(graded, (value) => value / size),
      1e-12,
    );
  });
});

test.each([1e-300, 1e300])("the SVD survives entries of size %d", (size) => {
  const a = random(8, 5);
  expectClose(
    svd(mapEntries(a, (value) => value * size)).values,
    svd(a).values.map((value) => value * size),
  );
});
