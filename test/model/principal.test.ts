import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadModel, robustPcaSync } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { fixture } from "../support/files";
import { mapEntries, relativeError, rowsOf } from "../support/planted.mjs";
import { gaussianRows, range } from "../support/rows.mjs";

const { data, signal } = gaussianRows({ rows: 500, noise: 0.1, bad: 0.02 });
const [training, fresh] = [rowsOf(data, 0, 400), rowsOf(data, 400, 500)];
const fit = robustPcaSync(training);
const { model } = fit;

test("the fitted rows get the fit's own scores and verdicts", () => {
  const { anomalyScores, scoreDistances, orthogonalDistances, cutoffs, outlierRows } = fit;
  expect(model.transform(training)).toEqual(fit.scores);
  expect(model.score(training)).toMatchObject({
    anomalyScores,
    scoreDistances,
    orthogonalDistances,
    cutoffs,
    outlierRows,
  });
  expect(model.score(training).outliers()).toEqual(fit.outliers());
});

test.each(["trimmed", "robpca"])("bad and missing cells of new rows do not sway %s", (method) => {
  const isBad = (i, j) => (i + 3 * j) % 10 === 0;
  const damaged = mapEntries(fresh, (value, i, j) =>
    isBad(i, j) ? 1e4 : (i + j) % 7 ? value : NaN,
  );
  const { lowRank, sparse } = robustPcaSync(training, { method, scale: true }).model.split(damaged);
  expect(relativeError(lowRank, rowsOf(signal, 400, 500))).toBeLessThan(0.03);
  expectClose(
    sparse,
    mapEntries(damaged, (_, i, j) => (isBad(i, j) ? 1e4 : 0)),
    2e-3,
  );
});

test("new rows of a wide table are not all taken for outliers", () => {
  const wide = gaussianRows({ rows: 240, columns: 2000, deviations: [60, 40, 30] }).data;
  const { outlierRows } = robustPcaSync(rowsOf(wide, 0, 40)).model.score(rowsOf(wide, 40, 240));
  expect(outlierRows.length).toBeLessThan(0.15 * 200);
});

test("a saved model is the same model", () => {
  const loaded = loadModel(JSON.stringify(model));
  expect(loaded.kind).toBe("principal-components");
  expect(JSON.stringify(loaded)).toBe(JSON.stringify(model));
  expect(loaded.transform(fresh)).toEqual(model.transform(fresh));
});

test("format version 1 opens, whole", () => {
  const text = readFileSync(fixture("pca-model-v1.json"), "utf8");
  const saved = loadModel(text);
  expect(saved.toJSON()).toEqual(JSON.parse(text));
  // It was fitted to rows near (1, 2, 3, 4) + t (1, 1, 1, 1).
  expect(
    saved.score([
      [3, 4, 5, 6],
      [3, 4, 0, 6],
    ]).outlierRows,
  ).toEqual([1]);
});

test("format version 2 opens, whole", () => {
  const text = readFileSync(fixture("pca-model-v2.json"), "utf8");
  const saved = loadModel(text);
  expect(saved.toJSON()).toEqual(JSON.parse(text));
  // It was fitted to the same line, and to a group whose first two columns are 3 further apart.
  const { outlierRows, anomalyScores, cutoffs } = saved.score([
    [3, 4, 5, 6],
    [3, 4, 0, 6],
    [1.5, 5.5, 5, 6],
  ]);
  expect(outlierRows).toEqual([1, 2]);
  expect(anomalyScores[1]).toBeGreaterThan(cutoffs.anomaly);
  expect(anomalyScores[2]).toBeGreaterThan(anomalyScores[0]);
});

test("a damaged field of the factor model, or of a group, is named", () => {
  const json = JSON.parse(readFileSync(fixture("pca-model-v2.json"), "utf8"));
  const { oddness } = json;
  const damaged = (object, place) =>
    Object.keys(object).map((field) => [field, place({ ...object, [field]: null })]);
  for (const [field, spoilt] of [
    ...damaged(oddness, (each) => each),
    ...damaged(oddness.factors, (factors) => ({ ...oddness, factors })),
    ...damaged(oddness.groups[0], (group) => ({ ...oddness, groups: [group] })),
  ]) {
    expect(() => loadModel({ ...json, oddness: spoilt })).toThrow(
      failure("RPCA_INVALID_MODEL", new RegExp(`oddness.*${field}`)),
    );
  }
});

test("a damaged model names its field", () => {
  const json = model.toJSON();
  for (const field of Object.keys(json).filter((name) => name !== "formatVersion")) {
    expect(() => loadModel({ ...json, [field]: null })).toThrow(
      failure("RPCA_INVALID_MODEL", field),
    );
  }
  const scales = range(30).map((j) => j);
  expect(() => loadModel({ ...json, scales })).toThrow(
    failure("RPCA_INVALID_MODEL", /scales\[0\]/),
  );
});

test("rows of another width, and features, are refused", () => {
  expect(() => model.score([[1, 2]])).toThrow(failure("RPCA_INVALID_INPUT", /30 columns/));
  expect(() => model.predict({ rowFeatures: [[1]] })).toThrow(
    failure("RPCA_INVALID_INPUT", /without them/),
  );
});
