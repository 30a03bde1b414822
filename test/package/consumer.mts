// A user's program, compiled and run outside the checkout against the installed package.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { decompose, loadModel, Matrix, robustPca, type RobustPcaOptions } from "robust-pca";

const rows = Array.from({ length: 12 }, (_, i) => [1, 2, 3, 4, 5].map((j) => (i + 1) * j));
rows[1][2] = 60;

const split = await decompose(rows);
assert.deepEqual(
  split.outliers().map(({ row, column }) => [row, column]),
  [[1, 2]],
);

const options: RobustPcaOptions = { method: "roc", rank: 1, maxOutliers: 2 };
const fit = await robustPca(rows, options);
assert.deepEqual(fit.outlierRows, [1]);
assert.ok(loadModel(JSON.stringify(fit.model)).transform(rows) instanceof Matrix);

// @ts-expect-error -- an option that the method would ignore is a type error
await assert.rejects(robustPca(rows, { method: "classical", maxOutliers: 2 }));

assert.equal(createRequire(import.meta.url)("robust-pca").Matrix, Matrix);
