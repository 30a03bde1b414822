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
