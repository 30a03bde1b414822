import { expect, test } from "vitest";
import { robustPcaSync } from "../../lib";
import { at, build, generator, mapEntries, relativeError, rowsOf } from "../support/planted.mjs";
import {
  affinity,
  complementOutliers,
  gaussianRows,
  meanOver,
  plainPca,
  range,
  ROW_OUTLIERS,
} from "../support/rows.mjs";

test.each(ROW_OUTLIERS)(
  "$count outliers in $rows × $columns at variance $variance cost under a point beside the clean rows",
  (settings) => {
    const loss = meanOver(10, (seed) => {
      const { data, truth } = complementOutliers({ ...settings, seed });
      if (settings.variance <= 0.5) expect(robustPcaSync(data).rank).toBe(3);
      const best = affinity(plainPca(data, 3, settings.count).components, truth);
      return best - affinity(robustPcaSync(data, { rank: 3 }).components, truth);
    });
    expect(loss).toBeLessThan(1);
  },
);

test("on Gaussian data the nominal share is flagged, and variances are unbiased", () => {
  const fits = range(12).map((seed) =>
    robustPcaSync(gaussianRows({ rows: 2000, columns: 10, seed }).data),
  );
  const flagged = meanOver(12, (seed) => fits[seed].outlierRows.length / 2000);
  expect(flagged).toBeCloseTo(1 - 0.975 ** 2, 2);
  [10, 6, 3].forEach((deviation, k) => {
    const ratio = meanOver(12, (seed) => fits[seed].variances[k] / (deviation ** 2 + 0.25));
    // Three standard errors of a variance from 24,000 rows.
    expect(Math.abs(ratio - 1)).toBeLessThan(3 * Math.sqrt(2 / 24_000));
  });
});

test.each([
  ["42% of the rows in a shifted cluster", { bad: 0.42 }],
  ["a quarter of the rows identical", { bad: 0.25, kind: "identical" }],
  ["42% of the rows identical", { bad: 0.42, kind: "identical" }],
  ["42% of the rows noisy", { bad: 0.42, kind: "noisy" }],
  ["outliers nearer than any component's spread", { bad: 0.2, noise: 0.01, size: 1 }],
  ["more rows than the model samples", { bad: 0.2, rows: 4000 }],
  [
    "far more columns than rows",
    { bad: 0.1, rows: 40, columns: 2000, deviations: [60, 40, 30], size: 60 },
  ],
  ["both sides long", { bad: 0.1, rows: 900, columns: 700, deviations: [30, 20, 15], size: 30 }],
  ["half the cells missing", { bad: 0.1, missing: 0.5 }],
  ["bad cells in most rows, and gaps", { bad: 0.15, badCells: 0.05, missing: 0.1 }],
  [
    "twenty components",
    { bad: 0.15, rows: 500, columns: 80, deviations: range(20).map((k) => 10 - k / 5), size: 25 },
  ],
])("with no options: %s", (_, settings) => {
  const { data, truth, count } = gaussianRows(settings);
  const fit = robustPcaSync(data);
  expect(fit).toMatchObject({ rank: truth.rows, converged: true });
  expect(affinity(fit.components, truth)).toBeGreaterThan(98);
  expect(fit.outlierRows.slice(0, count)).toEqual(range(count));
  expect(fit.outlierRows.length - count).toBeLessThan(0.1 * data.rows);
});

test.each([0, 1, 2])(
  "exact data is rebuilt through gaps, bad cells and bad rows (seed %i)",
  (seed) => {
    const { data, signal, count } = gaussianRows({
      noise: 0,
      missing: 0.2,
      badCells: 0.03,
      bad: 0.1,
      seed,
    });
    const { model, scores, rank, converged } = robustPcaSync(data);
    expect([rank, converged]).toEqual([3, true]);
    const rebuilt = rowsOf(model.inverseTransform(scores), count, 300);
    expect(relativeError(rebuilt, rowsOf(signal, count, 300))).toBeLessThan(1e-6);
  },
);

test("each kind of outlier is told apart, with the columns to blame", () => {
  const { data, truth } = gaussianRows();
  const { gaussian } = generator(9);
  const changes = [
    (j) => (j === 7 ? 40 : 0),
    () => 3 * gaussian(),
    (j) => 90 * at(truth, 0, j),
    (j) => 90 * at(truth, 0, j) + 3 * gaussian(),
  ];
  const quiet = (i, j) => (i < 4 ? 0.1 * gaussian() + changes[i](j) : at(data, i, j));
  const outliers = robustPcaSync(build(300, 30, quiet))
    .outliers()
    .slice(0, 4);
  const [cell, , along] = outliers.sort((a, b) => a.row - b.row);
  expect(outliers.map(({ kind }) => kind)).toEqual([
    "cells",
    "orthogonal",
    "good-leverage",
    "bad-leverage",
  ]);
  expect(cell.columns).toEqual([
    {
      column: 7,
      share: expect.closeTo(1, 2),
      value: expect.closeTo(40, 0),
      expected: expect.closeTo(0, 0),
    },
  ]);
  const weights = range(30).map((j) => Math.abs(at(truth, 0, j)));
  expect(weights[along.columns[0].column]).toBeGreaterThan(0.9 * Math.max(...weights));
});

test("maxOutliers keeps a second group in the fit", () => {
  const { data } = gaussianRows({ bad: 0.35 });
  expect(robustPcaSync(data).warnings.join()).toMatch(/several groups/);
  expect(robustPcaSync(data, { maxOutliers: 30 })).toMatchObject({ rank: 4, warnings: [] });
});

test("the rank is found under uneven noise, and its absence is said", () => {
  const { gaussian } = generator(3);
  const { signal } = gaussianRows({ rows: 3000 });
  expect(
    robustPcaSync(mapEntries(signal, (value, _, j) => value + (0.1 + j / 40) * gaussian())).rank,
  ).toBe(3);
  const noise = robustPcaSync(build(500, 10, gaussian));
  expect(noise).toMatchObject({ rank: 1, warnings: [expect.stringMatching(/above the noise/)] });
});

test.each([
  ["one column in a fifth of the rows", (i, j) => j === 0 && i % 5 > 0],
  ["rows that drop out at different columns", (i, j) => j > 3 + (i % 9)],
])("uneven gaps do not make the fuller rows outliers: %s", (_, isMissing) => {
  for (const seed of range(5)) {
    const { data, truth } = gaussianRows({ columns: 12, deviations: [10, 6], noise: 0.3, seed });
    const fit = robustPcaSync(mapEntries(data, (value, i, j) => (isMissing(i, j) ? NaN : value)));
    expect(fit.rank).toBe(2);
    expect(affinity(fit.components, truth)).toBeGreaterThan(99);
    expect(fit.outlierRows.length).toBeLessThan(0.12 * 300);
  }
});

test("a huge column hides no outlier, is blamed for its own, and draws a warning", () => {
  const { data, count } = gaussianRows({ bad: 0.1 });
  const stamp = (i) => 8.64e7 * (i === 50 ? 1e4 : (i * 7) % 300);
  const fit = robustPcaSync(build(300, 31, (i, j) => (j < 30 ? at(data, i, j) : stamp(i))));
  expect(fit).toMatchObject({ rank: 4, warnings: [expect.stringMatching(/Column 30 .* scale/)] });
  expect(fit.variances[1] / 100).toBeCloseTo(1, 0);
  expect(fit.outlierRows.slice(0, count)).toEqual(range(count));
  expect(fit.outliers().find(({ row }) => row === 50).columns[0].column).toBe(30);
});

test("groups of rows with no column in common are not called converged", () => {
  const apart = mapEntries(gaussianRows().data, (value, i, j) =>
    i < 150 === j < 15 ? value : NaN,
  );
  expect(robustPcaSync(apart)).toMatchObject({ converged: false, stopReason: "unrecovered" });
});
