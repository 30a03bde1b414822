import { describe, expect, test } from "vitest";
import { decomposeSync, robustPcaSync } from "../../lib";
import { at, generator, planted, relativeError, rowsOf } from "../support/planted.mjs";

const { uniform } = generator(3);
const isOtherPart = (i, j, parts = 2) => (i + j) % parts !== 0;
const table = (isMissing, options) =>
  planted({ rows: 600, columns: 42, rank: 3, corrupt: 0.02, isMissing, ...options });

describe.each([
  [0, 1e-7],
  [0.02, 0.03],
])("gaps that nearly cut a table apart, with noise %d", (noise, allowed) => {
  test.each([
    ["a few complete rows", (i, j) => isOtherPart(i, j) && i >= 30],
    ["rows with gaps of their own", (i, j) => (isOtherPart(i, j) && i >= 40) || uniform() < 0.15],
    ["a few shared columns", (i, j) => isOtherPart(i, j) && j >= 10],
    ["rows that span three parts", (i, j) => isOtherPart(i, j, 3) && i >= 30],
    [
      "rows that each span two of three",
      (i, j) => (i < 60 ? j % 3 === i % 3 : isOtherPart(i, j, 3)),
    ],
  ])("are filled by way of %s", (_, isMissing) => {
    const { data, truth } = table(isMissing, { noise });
    const fit = decomposeSync(data);
    expect([fit.converged, fit.rank]).toEqual([true, 3]);
    expect(relativeError(fit.lowRank(), truth)).toBeLessThan(allowed);
  });

  test.each([
    ["rows", (i, j) => isOtherPart(i, j) && i >= 30],
    ["columns", (i, j) => isOtherPart(i, j) && j >= 10],
  ])("leave robustPca the true components, by way of a few full %s", (_, isMissing) => {
    const { data, truth } = table(isMissing, { noise, corrupt: 0 });
    const fit = robustPcaSync(data);
    expect([fit.converged, fit.rank]).toEqual([true, 3]);
    // A difference of two true rows lies in the span of the components.
    const step = Array.from(rowsOf(truth, 40, 41).data, (value, j) => value - at(truth, 41, j));
    const along = (k) =>
      step.reduce((total, value, j) => total + value * fit.components.get(k, j), 0);
    expect(1 - Math.hypot(along(0), along(1), along(2)) / Math.hypot(...step)).toBeLessThan(
      allowed ** 1.5,
    );
  });

  test.each([
    ["one row", (i, j) => isOtherPart(i, j) && i >= 1, /too few rows or columns span them/],
    ["two rows", (i, j) => isOtherPart(i, j) && i >= 2, /Only rows 0, 1 span them/],
    ["two columns", (i, j) => isOtherPart(i, j) && j >= 2, /Only columns 0, 1 span them/],
  ])("are not called converged when %s must tie a rank of 3", (_, isMissing, warning) => {
    for (const analyse of [decomposeSync, robustPcaSync]) {
      const fit = analyse(table(isMissing, { noise }).data);
      expect(fit.converged).toBe(false);
      expect(fit.warnings[0]).toMatch(warning);
    }
  });
});

test("gaps that are many but scattered cut nothing", () => {
  const { data, truth } = table(() => uniform() < 0.7, { columns: 120, corrupt: 0 });
  const fit = decomposeSync(data);
  expect([fit.converged, fit.warnings]).toEqual([true, []]);
  expect(relativeError(fit.lowRank(), truth)).toBeLessThan(1e-7);
});
