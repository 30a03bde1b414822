import { expect, test } from "vitest";
import { ksvdFeatures, svdFeatures } from "../../lib";
import { sparseCodes } from "../../lib/features/pursuit";
import { inner, multiply, outer } from "../../lib/linalg/dense";
import { Matrix } from "../../lib/linalg/matrix";
import { expectClose, failure } from "../support/expect";
import { build, generator, mapEntries, planted, rowsOf, transposed } from "../support/planted.mjs";

/** Signals made of `sparsity` unit atoms each. */
function sparseSignals(length, count, sparsity, signalCount) {
  const { uniform, gaussian } = generator(6);
  const raw = build(count, length, gaussian);
  const atoms = mapEntries(raw, (value, k) => value / Math.hypot(...rowsOf(raw, k, k + 1).data));
  const codes = new Matrix(signalCount, count);
  for (let i = 0; i < signalCount; i++) {
    for (let t = 0; t < sparsity; t++) codes.row(i)[Math.floor(count * uniform())] = gaussian();
  }
  return { atoms, codes, signals: multiply(codes, atoms) };
}

test("singular vectors of some rows span the others, on either side", () => {
  const { truth } = planted({ rows: 60, columns: 20, rank: 3 });
  const features = svdFeatures(rowsOf(truth, 0, 30), { count: 3 });
  expectClose(outer(multiply(truth, features), features), truth);
  expectClose(svdFeatures(transposed(rowsOf(truth, 0, 30)), { count: 3, side: "rows" }), features);
});

test("matching pursuit finds planted codes", () => {
  const { atoms, codes, signals } = sparseSignals(100, 40, 3, 50);
  expectClose(sparseCodes(outer(atoms, atoms), outer(signals, atoms), 5), codes, 1e-9);
});

test("K-SVD finds nearly all of a planted dictionary", () => {
  const { atoms, signals } = sparseSignals(20, 50, 3, 1500);
  const learned = ksvdFeatures(signals, { count: 50, sparsity: 3, iterations: 60 });
  const found = multiply(atoms, learned)
    .toArray()
    .filter((cosines) => Math.max(...cosines.map(Math.abs)) > 0.99);
  expect(found.length).toBeGreaterThanOrEqual(43);
  expectClose(
    inner(learned, learned)
      .toArray()
      .map((row, k) => row[k]),
    Array(50).fill(1),
  );
});

test.each([
  [() => svdFeatures([[1, 2]], { count: 2 }), "RPCA_INVALID_OPTION", /count: expected at most 1/],
  [() => svdFeatures([[1, 2]], {}), "RPCA_INVALID_OPTION", /count: expected a whole number/],
  [() => svdFeatures([[1, 2]], { count: 1, sparsity: 1 }), "RPCA_INVALID_OPTION", /no such option/],
  [() => svdFeatures([[1, null]], { count: 1 }), "RPCA_INVALID_INPUT", /row 0, column 1/],
  [() => ksvdFeatures([[0, 0]], { count: 1 }), "RPCA_INVALID_INPUT", /not zero/],
  [
    () => ksvdFeatures([[1, 2]], { count: 1, sparsity: 2 }),
    "RPCA_INVALID_OPTION",
    /sparsity: expected at most 1/,
  ],
])("wrong use is named (%#)", (call, code, message) =>
  expect(call).toThrow(failure(code, message)),
);
