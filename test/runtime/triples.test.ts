import { expect, test } from "vitest";
import { decompose, decomposeSync, loadModel, robustPcaSync } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { at, mapEntries, planted, relativeError } from "../support/planted.mjs";
import { triplesOf } from "../support/triples.mjs";

const shape = { rows: 200, columns: 120, rank: 2, corrupt: 0.03, missing: 0.7 };
const exact = planted(shape);
const noisy = planted({ ...shape, noise: 0.05 });
const cells = (outliers) => outliers.map(({ row, column }) => 1000 * row + column).sort();

test("triples give the planted answer, on the pool and in place", async () => {
  const triples = triplesOf(exact.data);
  for (const fit of [await decompose(triples), decomposeSync(triples)]) {
    expect(fit.stopReason).toBe("exact");
    expect(relativeError(fit.lowRank(), exact.truth)).toBeLessThan(1e-8);
    expect(fit.outliers()).toHaveLength(exact.corrupted.filter(Boolean).length);
    expect(fit.expectedAt([199, 0], [3, 7])[1]).toBeCloseTo(at(exact.truth, 0, 7), 7);
  }
});

test.each([
  ["by default", noisy.data, {}],
  ["by another method", exact.data, { method: "altproj", rank: 2 }],
  ["with features", noisy.data, { columnFeatures: noisy.right }],
  ["in order", noisy.data, { ordered: true }],
  ["in logarithms", mapEntries(noisy.data, (value) => Math.exp(value / 4)), { preprocess: "log" }],
])("they are fitted as the dense matrix is, %s", (_, data, options) => {
  const [fit, dense] = [triplesOf(data), data].map((each) => decomposeSync(each, options));
  expect(relativeError(fit.repaired(), dense.repaired())).toBeLessThan(1e-3);
  expect(cells(fit.outliers())).toEqual(cells(dense.outliers()));
  const gap = data.data.findLastIndex(Number.isNaN);
  for (const each of [fit, dense]) {
    const [expected] = each.expectedAt([Math.floor(gap / 120)], [gap % 120]);
    expect(Math.abs(expected - each.repaired().data[gap])).toBeLessThan(each.noise / 100 + 1e-9);
  }
});

test("models and robustPca take them", () => {
  const [triples, { model }] = [triplesOf(noisy.data), decomposeSync(noisy.data)];
  expectClose(model.transform(triples), model.transform(noisy.data), 1e-6);
  expect(model.score(triples).outlierRows).toEqual(model.score(noisy.data).outlierRows);
  expect(model.split(triples).outliers()).toEqual(model.split(noisy.data).outliers());
  expect(robustPcaSync(triples).scores).toEqual(robustPcaSync(noisy.data).scores);
});

test.each([
  ["exact", exact, 1e-8],
  ["noise-floor", noisy, 0.03],
])("rows and columns with no entries hide nothing: %s", (stopReason, { data, truth }, most) => {
  const triples = triplesOf(data);
  const [rowIndices, columnIndices] = [triples.rowIndices, triples.columnIndices].map((list) =>
    Array.from(list, (line) => line + 5),
  );
  const fit = decomposeSync({
    ...triples,
    rowIndices,
    columnIndices,
    rows: 20_000,
    columns: 20_000,
  });
  expect([fit.stopReason, fit.rank]).toEqual([stopReason, 2]);
  const all = [...truth.data.keys()];
  const expected = fit.expectedAt(
    all.map((k) => Math.floor(k / 120) + 5),
    all.map((k) => (k % 120) + 5),
  );
  expect(relativeError({ ...truth, data: expected }, truth)).toBeLessThan(most);
  expect(fit.scores.row(19_999).every((score) => score === 0)).toBe(true);
  expect(loadModel(JSON.stringify(fit.model)).columns).toBe(20_000);
});

test("what needs a vast shape dense is refused", () => {
  const vast = { ...triplesOf(exact.data), rows: 20_000, columns: 20_000 };
  const fit = decomposeSync(vast);
  expect([fit.scores.rows, fit.components.columns]).toEqual([20_000, 20_000]);
  const tooLarge = (pattern) => failure("RPCA_TOO_LARGE", pattern);
  expect(() => fit.lowRank()).toThrow(tooLarge(/lowRank\(\) gives a dense.*expectedAt/));
  expect(() => fit.model.split(vast)).toThrow(tooLarge(/20000 × 20000/));
  expect(() => decomposeSync(vast, { method: "pcp" })).toThrow(tooLarge(/pcp needs a dense/));
  expect(() => robustPcaSync(vast)).toThrow(tooLarge(/robustPca needs a dense/));
});

test("wrong triples and wrong cells are named", async () => {
  const invalid = (pattern) => failure("RPCA_INVALID_INPUT", pattern);
  await expect(decompose({ ...triplesOf(exact.data), rows: 199 })).rejects.toEqual(
    invalid(/rowIndices\[0\]: expected an index from 0 to 198/),
  );
  const fit = decomposeSync(exact.data);
  expect(() => fit.expectedAt([0, 200], [0, 0])).toThrow(invalid(/rowIndices\[1\].*to 199/));
  expect(() => fit.expectedAt([0], [0.5])).toThrow(invalid(/columnIndices\[0\]/));
  expect(() => fit.expectedAt([0], [0, 1])).toThrow(invalid(/columnIndices: expected 1 items/));
  expect(() => fit.expectedAt(0, 0)).toThrow(invalid(/an array of indices/));
});
