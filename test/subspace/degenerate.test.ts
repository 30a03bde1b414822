// Tables in which some cells carry no noise of their own: filled, constant, or copied.
import { expect, test } from "vitest";
import { robustPcaSync } from "../../lib";
import { at, build, generator, mapEntries } from "../support/planted.mjs";
import { affinity, gaussianRows, range } from "../support/rows.mjs";

const fitOf = (data, options = {}) => robustPcaSync(data, { threads: 1, ...options });
const planted = (settings) => gaussianRows({ noise: 0.1, bad: 0.05, kind: "noisy", ...settings });

/** The first `count` rows are the outliers, and the rows up to `end` are clean. */
function expectRecovered(fit, count, end = fit.scores.rows) {
  expect(fit).toMatchObject({ rank: 3, stopReason: "stable" });
  expect(fit.outlierRows.slice(0, count)).toEqual(range(count));
  const clean = fit.outlierRows.filter((row) => row >= count && row < end);
  expect(clean.length).toBeLessThan(0.08 * (end - count));
}

test.each([
  ["a block", (i, j) => j >= 20 && i % 5 > 0],
  ["scattered", (i, j, uniform) => j >= 20 && uniform() < 0.8],
])("columns that most rows lack do not raise the rank: %s", (_, isMissing) => {
  for (const seed of range(3)) {
    const { data, truth, count } = planted({ rows: 1000, columns: 40, seed });
    const { uniform } = generator(seed + 10);
    const fit = fitOf(mapEntries(data, (value, i, j) => (isMissing(i, j, uniform) ? NaN : value)));
    expectRecovered(fit, count);
    expect(affinity(fit.components, truth)).toBeGreaterThan(99.9);
  }
});

test.each([
  ["constant", (_value, _isBad, j) => j],
  ["constant in the ordinary rows", (value, isBad) => (isBad ? value : 0)],
  ["copies", (value) => value],
  ["copies in other units", (value, _isBad, j) => 32 - (j / 20) * value],
])("most columns being %s does not raise the rank", (_, derive) => {
  for (const [seed, [rows, columns]] of [
    [800, 40],
    [150, 300],
  ].entries()) {
    const own = columns / 4;
    const { data, count } = planted({ rows, columns: own, seed });
    const entry = (i, j) => (j < own ? at(data, i, j) : derive(at(data, i, j % own), i < count, j));
    expectRecovered(fitOf(build(rows, columns, entry)), count);
  }
});

test("a few columns of pure signal among constant ones are still an exact fit", () => {
  const { gaussian } = generator(1);
  const fit = fitOf(build(200, 12, (_, j) => (j < 3 ? [10, 6, 3][j] * gaussian() : 1)));
  expect(fit).toMatchObject({ rank: 3, stopReason: "exact" });
});

test("copies with gaps of their own do not raise the rank", () => {
  const { data, count } = planted({ rows: 800, columns: 20 });
  const { uniform } = generator(5);
  const fit = fitOf(build(800, 40, (i, j) => (uniform() < 0.1 ? NaN : at(data, i, j % 20))));
  expectRecovered(fit, count);
});

test("columns that are sums of others do not raise the rank", () => {
  const { data, count } = planted({ rows: 600, columns: 16 });
  const entry = (i, j) => at(data, i, j % 16) + (j < 16 ? 0 : at(data, i, (j + 1) % 16));
  expectRecovered(fitOf(build(600, 32, entry)), count);
});

test.each([
  { rows: 200, columns: 200, share: 0.3, missing: 0 },
  { rows: 2000, columns: 30, share: 0.3, missing: 0 },
  { rows: 1000, columns: 60, share: 0.48, missing: 0 },
  { rows: 400, columns: 100, share: 0.35, missing: 0.1 },
])("$share of $rows × $columns being zero rows changes nothing", ({ share, ...settings }) => {
  const { data, truth, count } = planted({ ...settings, seed: settings.columns });
  const end = Math.round((1 - share) * data.rows);
  const fit = fitOf(mapEntries(data, (value, i) => (i < end ? value : 0 * value)));
  expectRecovered(fit, count, end);
  expect(fit.warnings).toEqual([expect.stringMatching(/counts identical rows once/)]);

  const alone = fitOf(build(end, data.columns, (i, j) => at(data, i, j)));
  expect(affinity(fit.components, truth)).toBeCloseTo(affinity(alone.components, truth), 2);
  expect(fit.cutoffs.orthogonal / alone.cutoffs.orthogonal).toBeCloseTo(1, 1);
  expect(fit.variances[0] / alone.variances[0]).toBeCloseTo(1, 1);
});

test("ratings that coincide by chance all count", () => {
  const { data } = gaussianRows({ rows: 500, columns: 4, deviations: [2], noise: 0.8 });
  const fit = fitOf(mapEntries(data, Math.round));
  expect(fit.warnings).toEqual([]);
  expect(Math.abs(fit.variances[0] - (4 + 0.8 ** 2))).toBeLessThan(1);
});

test("repeats that cannot be counted once draw a warning", () => {
  const { data } = planted({ rows: 600, columns: 30 });
  const held = mapEntries(data, (_, i, j) => at(data, i - (i % 4), j));
  expect(fitOf(held).warnings.join()).toMatch(/75% of the rows repeat .* remove them/);
});

test("rows that are nearly identical do not make the others outliers", () => {
  const { data, count } = planted({ rows: 600, columns: 30 });
  const { gaussian } = generator(2);
  const jittered = mapEntries(data, (value, i) => (i < 420 ? value : 1e-3 * gaussian()));
  expectRecovered(fitOf(jittered), count, 420);
});

test("with few full columns, the weaker components are not taken for noise", () => {
  for (const seed of range(4)) {
    const { data } = planted({ rows: 400, columns: 12, deviations: [5, 4, 4, 3, 3], seed });
    const fit = fitOf(mapEntries(data, (value, i, j) => (j >= 6 && i % 3 > 0 ? NaN : value)));
    expect(fit.rank).toBe(5);
  }
});

test("a component that only sparse columns have is found, and outliers there are not", () => {
  for (const seed of range(3)) {
    const { data } = planted({ rows: 600, columns: 40, bad: 0, seed });
    const { gaussian } = generator(seed + 20);
    const own = range(600).map(gaussian);
    const withBlock = (entry) =>
      mapEntries(data, (value, i, j) => (j >= 20 && i >= 150 ? NaN : entry(value, i, j)));

    const fit = fitOf(withBlock((value, i, j) => value + (j < 20 ? 0 : own[i] * Math.cos(j))));
    expect(fit).toMatchObject({ rank: 4, warnings: [] });

    const spoilt = fitOf(withBlock((value, i, j) => value + (i < 150 ? 2 * Math.cos(j) : 0)));
    expect(spoilt.outlierRows.slice(0, 150)).toEqual(range(150));
    expect(spoilt.warnings.join()).toMatch(/several groups/);
  }
});
