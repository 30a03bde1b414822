import { expect, test } from "vitest";
import { decomposeSync, loadModel } from "../../lib";
import { failure } from "../support/expect";
import {
  at,
  build,
  generator,
  mapEntries,
  planted,
  product,
  relativeError,
  rowsOf,
  transposed,
} from "../support/planted.mjs";

const { gaussian } = generator(4);

/** The true factor in odd units, among a duplicate, a constant, a zero and some useless features. */
const featuresOf = (factor) =>
  build(factor.rows, factor.columns + 7, (i, k) =>
    k < factor.columns
      ? at(factor, i, k) * 1000 ** k
      : ([at(factor, i, 0), 1, 0][k - factor.columns] ?? gaussian()),
  );

const problem = planted({ rows: 260, columns: 200, rank: 4, corrupt: 0.3 });
const [x, y] = [problem.left, problem.right].map(featuresOf);

test.each([
  ["row", { rowFeatures: x }, (w) => product(x, w)],
  ["column", { columnFeatures: y }, (w) => product(w, transposed(y))],
  ["both", { rowFeatures: x, columnFeatures: y }, (w) => product(product(x, w), transposed(y))],
])("%s features give L, and W in their own coordinates", (_, features, rebuild) => {
  const fit = decomposeSync(problem.data, features);
  expect(relativeError(fit.lowRank(), problem.truth)).toBeLessThan(1e-6);
  expect(relativeError(rebuild(fit.latent), problem.truth)).toBeLessThan(1e-6);
});

test("features complete a matrix with fewer entries a row than its rank", () => {
  const { data, truth, left, right } = planted({
    rows: 400,
    columns: 300,
    rank: 4,
    missing: 0.99,
    corrupt: 0.05,
  });
  const fit = decomposeSync(data, {
    rowFeatures: featuresOf(left),
    columnFeatures: featuresOf(right),
  });
  expect(relativeError(fit.lowRank(), truth)).toBeLessThan(1e-6);
});

test("a saved model predicts rows and columns that it never saw", () => {
  const corner = (a, rows, columns) => build(rows, columns, (i, j) => at(a, i, j));
  const fit = decomposeSync(corner(problem.data, 200, 150), {
    rowFeatures: rowsOf(x, 0, 200),
    columnFeatures: rowsOf(y, 0, 150),
  });
  const model = loadModel(JSON.stringify(fit.model));
  expect(
    relativeError(model.predict({ rowFeatures: x, columnFeatures: y }), problem.truth),
  ).toBeLessThan(1e-6);
  expect(
    relativeError(model.predict({ rowFeatures: x }), corner(problem.truth, 260, 150)),
  ).toBeLessThan(1e-6);
  expect(
    relativeError(model.predict({ columnFeatures: y }), corner(problem.truth, 200, 200)),
  ).toBeLessThan(1e-6);
});

test("without features there is nothing latent to give", () => {
  const fit = decomposeSync(problem.data);
  expect(fit.latent).toBeUndefined();
  expect(() => fit.model.predict({ rowFeatures: x })).toThrow(
    failure("RPCA_INVALID_INPUT", /fitted without them/),
  );
});

test.each([
  [{ rowFeatures: y }, /rowFeatures: expected 260 rows, one for each row of the data, got 200/],
  [{ columnFeatures: x }, /columnFeatures: expected 200 rows, one for each column/],
  [
    { rowFeatures: mapEntries(x, (value, i, k) => (i === 9 && k === 2 ? NaN : value)) },
    /rowFeatures, row 9, column 2: expected a finite number/,
  ],
  [{ rowFeatures: mapEntries(x, () => 0) }, /not all zeros/],
])("wrong features are named (%#)", (features, message) => {
  expect(() => decomposeSync(problem.data, features)).toThrow(
    failure("RPCA_INVALID_INPUT", message),
  );
});

test("the features limit the rank", () => {
  expect(() => decomposeSync(problem.data, { rowFeatures: x, rank: 10 })).toThrow(
    failure("RPCA_INVALID_OPTION", /at most 9.*9 independent row features/),
  );
});

test.each(["adaptive", "irpca-iht", "feature-gd", "pcpf"])(
  "%s warns of features in the wrong order, and not of noise",
  (method) => {
    const { data, left } = planted({ rows: 200, columns: 150, rank: 4, noise: 0.2 });
    const warningsWith = (rowFeatures) =>
      decomposeSync(data, { method, rank: 4, rowFeatures }).warnings.join();
    expect(warningsWith(featuresOf(left))).not.toMatch(/features/);
    expect(warningsWith(featuresOf(mapEntries(left, (_, i, k) => at(left, 199 - i, k))))).toMatch(
      /features cannot express/,
    );
  },
);

test("so does a wrong order on one side of two", () => {
  const reversed = mapEntries(x, (_, i, k) => at(x, 259 - i, k));
  const fit = decomposeSync(problem.data, { rowFeatures: reversed, columnFeatures: y });
  expect([fit.converged, fit.warnings[0]]).toEqual([
    false,
    expect.stringMatching(/features cannot express/),
  ]);
});

test("a category that has no entries is not passed off as known", () => {
  const rowFeatures = build(60, 4, (i, k) => Number(i % 4 === k));
  const data = build(60, 30, (i, j) => (i % 4 === 3 ? NaN : (1 + (i % 4)) * Math.sin(j)));
  expect(decomposeSync(data, { rowFeatures })).toMatchObject({
    converged: false,
    stopReason: "unrecovered",
  });
});
