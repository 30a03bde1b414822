import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decomposeSync, Matrix } from "../../lib";
import { expectClose } from "../support/expect";
import { root } from "../support/files";
import {
  at,
  build,
  falseAlarmRate,
  generator,
  mapEntries,
  oracleFit,
  planted,
  relativeError,
  rowsOf,
  STRESS,
} from "../support/planted.mjs";

const { uniform, gaussian } = generator(11);
const inBlock = (i, j) => i > 50 && i < 130 && j > 200 && j < 280;

const sparseFactors = (share) => (value) => (uniform() < share ? Math.abs(value) : 0);
/** Eight groups of rows, from a third of them down to a sixteenth, each with a prototype. */
const groupsOf = (rows) => (value, i, k, side) =>
  side === "left" ? Number(Math.floor(8 * (i / rows) ** 2) === k) : value;
const discontinued = (i, j) => i >= 100 && j >= 250;

const CASES = {
  ...STRESS,
  wide: { rows: 60, columns: 5000, rank: 3 },
  "12 columns": { columns: 12, rank: 3, corrupt: 0.05 },
  "no errors": { corrupt: 0 },
  "55% corrupt": { corrupt: 0.55 },
  "40% one-sided": { corrupt: 0.4, oneSided: true },
  "40% huge": { corrupt: 0.4, size: 1e6 },
  "tiny errors": { size: 1e-3 },
  "condition 1e6": { condition: 1e6 },
  "a slowly fading spectrum": { rank: 40, shape: (value, _, k) => value / Math.sqrt(k + 1) },
  "dropouts to zero": { corrupt: 0.3, spoil: () => 0 },
  "fill values of 1e308": { spoil: () => 1e308 },
  "flipped signs": { corrupt: 0.2, spoil: (value) => -value },
  "a constant patch": { isCorrupt: inBlock, spoil: (_, unit) => 2 * unit },
  bursts: { oneSided: true, isCorrupt: (i, j) => (j + 37 * i) % 500 < 75 },
  "columns that are mostly errors": {
    isCorrupt: (_, j) => uniform() < (j % 25 === 0 ? 0.65 : 0.05),
  },
  "many late columns": { isMissing: (i, j) => j % 5 === 0 && i < 450 },
  "lognormal factors": { rank: 5, shape: (value) => Math.exp(value) },
  "diagonal blocks": { rank: 4, corrupt: 0.05, shape: (value, i, k) => (i % 4 === k ? value : 0) },
  "mostly zero columns": {
    rank: 5,
    shape: (value, j, _, side) => (side === "right" && j < 300 ? 0 : value),
  },
  "a direction in 3% of the rows": {
    rows: 1000,
    columns: 1000,
    shape: (value, i, k, side) => (side === "left" && k === 0 && i % 33 > 0 ? 0 : value),
  },
  "noise over a fading spectrum": { condition: 1e3, noise: 0.01 },
  "noise and one-sided errors": { noise: 0.1, corrupt: 0.25, oneSided: true },
  "noise and gaps": { noise: 0.1, missing: 0.5 },
  "noise in a tall table": { rows: 3000, columns: 60, rank: 3, noise: 0.1 },
  "noise and a block of gaps": { rank: 5, noise: 0.05, isMissing: discontinued },
  "sparse factors": {
    rows: 300,
    columns: 300,
    rank: 6,
    corrupt: 0.05,
    size: 50,
    shape: sparseFactors(0.22),
  },
  "noise over sparse factors": {
    rank: 8,
    corrupt: 0.05,
    size: 20,
    noise: 0.01,
    shape: sparseFactors(0.3),
  },
};

describe("with no options", () => {
  const cases = Object.entries(CASES).map(([name, settings], seed) => [
    name,
    { ...settings, seed },
  ]);

  test.each(cases.filter(([, { noise }]) => !noise))("recovers %s", (_, settings) => {
    const problem = planted(settings);
    const fit = decomposeSync(problem.data);
    expect(relativeError(fit.lowRank(), problem.truth)).toBeLessThan(1e-6);
    expect(fit).toMatchObject({
      rank: (settings.rank ?? 10) + (settings.mean ? 1 : 0),
      noise: 0,
      stopReason: "exact",
      warnings: [],
    });
    expect(falseAlarmRate(fit.outliers(), problem)).toBe(0);
  });

  test.each(cases.filter(([, { noise }]) => noise))("is near the oracle on %s", (_, settings) => {
    const problem = planted(settings);
    const { data, truth, deviation } = problem;
    const fit = decomposeSync(data);
    expect(relativeError(fit.lowRank(), truth)).toBeLessThan(
      1.15 * relativeError(oracleFit(problem), truth),
    );
    expect(fit.stopReason).toBe("noise-floor");
    expect(Math.abs(fit.noise / deviation - 1)).toBeLessThan(0.1);
    expect(falseAlarmRate(fit.outliers(), problem)).toBeLessThan(1e-3);
    const missed = fit
      .sparse()
      .data.filter(
        (value, k) => value === 0 && Math.abs(data.data[k] - truth.data[k]) > 8 * deviation,
      );
    expect(missed).toHaveLength(0);
  });

  test.each([0, 1, 2, 3, 4, 5])(
    "large one-sided errors leave no false direction (seed %i)",
    (seed) => {
      const sizes = generator(seed + 50);
      const spoil = (value, unit) => value + 7 * unit * (0.5 + sizes.uniform());
      const { data, truth } = planted({
        rows: 80,
        columns: 60,
        rank: 3,
        corrupt: 0.3,
        noise: 0.05,
        spoil,
        seed,
      });
      expect(relativeError(decomposeSync(data).lowRank(), truth)).toBeLessThan(0.05);
    },
  );

  test.each([0, 1, 2])("a direction too weak for the sample is found (seed %i)", (seed) => {
    // Its singular value is 1.7 times the largest of the noise; in the sample, 0.75 times.
    const shape = (value, _, k, side) => (side === "left" && k === 4 ? 0.017 * value : value);
    const { data } = planted({ rows: 1000, columns: 1000, rank: 5, noise: 0.1, shape, seed });
    expect(decomposeSync(data)).toMatchObject({ rank: 5, stopReason: "noise-floor" });
  });

  test.each([0, 1, 2, 3, 4, 5])("groups of rows lose no column (seed %i)", (seed) => {
    const shape = groupsOf(600);
    const problem = planted({
      rows: 600,
      columns: 600,
      rank: 8,
      corrupt: 0,
      noise: 0.1,
      shape,
      seed,
    });
    expect(relativeError(decomposeSync(problem.data).lowRank(), problem.truth)).toBeLessThan(
      1.15 * relativeError(oracleFit(problem), problem.truth),
    );
  });

  test("a block of gaps in a fading spectrum is filled from the strong directions", () => {
    const shape = (value, _, k, side) =>
      side === "left" && k >= 4 ? (0.1 * value) / Math.sqrt(k - 3) : value;
    const { data, truth } = planted({ rank: 100, noise: 0.01, shape, isMissing: discontinued });
    const fit = decomposeSync(data);
    // The weak directions together are 0.11 of the whole.
    expect(relativeError(fit.lowRank(), truth)).toBeLessThan(0.13);
    expect(fit.converged).toBe(true);
  });

  test("every row and column may have its own units", () => {
    const { data, truth } = planted();
    const unit = (i, j) => 10 ** ((i % 7) + 5 * (j % 23) - 60);
    const lowRank = decomposeSync(mapEntries(data, (value, i, j) => value * unit(i, j))).lowRank();
    expect(
      relativeError(
        mapEntries(lowRank, (value, i, j) => value / unit(i, j)),
        truth,
      ),
    ).toBeLessThan(1e-6);
  });

  test("noisy rows and columns are not mistaken for errors", () => {
    const problem = planted();
    const level = (i, j) => 0.02 * (1 + (i % 4)) * (1 + (j % 9));
    const fit = decomposeSync(
      mapEntries(problem.data, (value, i, j) => value + level(i, j) * gaussian()),
    );
    expect(fit.rank).toBe(10);
    expect(falseAlarmRate(fit.outliers(), problem)).toBeLessThan(1e-3);
  });

  test.each([
    ["float32", ({ data }) => new Matrix(500, 500, Float32Array.from(data))],
    ["six printed digits", (data) => mapEntries(data, (value) => Number(value.toPrecision(6)))],
  ])("the rounding of %s is not mistaken for errors", (_, round) => {
    const problem = planted();
    const fit = decomposeSync(round(problem.data));
    expect(relativeError(fit.lowRank(), problem.truth)).toBeLessThan(1e-6);
    expect(falseAlarmRate(fit.outliers(), problem)).toBeLessThan(1e-4);
  });

  test.each([
    [1, 0],
    [1, 0.01],
    [11, 0],
  ])("%i constant columns, jittered by %d, are kept beside noisy ones", (count, jitter) => {
    const problem = planted({ rows: 300, columns: 9 + count, rank: 2, corrupt: 0, noise: 0.05 });
    const truth = mapEntries(problem.truth, (value, _, j) => (j < count ? 100 + j : value));
    const fit = decomposeSync(
      mapEntries(problem.data, (value, _, j) =>
        j < count ? 100 + j + jitter * gaussian() : value,
      ),
    );
    expectClose(fit.lowRank(), truth, 0.005);
    expect([fit.rank, fit.outliers().length < 4]).toEqual([3, true]);
  });

  test("a majority of zero rows does not hide the noise in the rest", () => {
    const { data, deviation } = planted({
      rows: 300,
      columns: 40,
      rank: 3,
      corrupt: 0,
      noise: 0.01,
    });
    const fit = decomposeSync(mapEntries(data, (value, i) => (i % 10 < 6 ? 0 : value)));
    expect(fit.noise / deviation).toBeCloseTo(1, 0);
    expect(fit.outliers().length).toBeLessThan(4);
  });

  test("the steps of small whole numbers are noise, and a wild one is not", () => {
    const { truth } = planted({ rows: 200, columns: 50, rank: 2 });
    const ratings = mapEntries(truth, (value, i, j) =>
      i === 7 && j === 7 ? 33 : Math.round(3 + value / 2),
    );
    const outliers = decomposeSync(ratings).outliers();
    expect(outliers[0]).toMatchObject({ row: 7, column: 7 });
    expect(outliers.length).toBeLessThan(10);
  });

  test("slips planted in a real table come out on top", () => {
    const text = readFileSync(
      join(root, "node_modules/vega-datasets/data/us-employment.csv"),
      "utf8",
    );
    const rows = text
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",").slice(1).map(Number));
    const slips = [
      [5, 0, 1.1],
      [33, 14, 10],
      [70, 5, 0.5],
      [71, 20, 0],
      [110, 15, 0.8],
    ];
    for (const [row, column, factor] of slips) rows[row][column] *= factor;
    const top = decomposeSync(rows).outliers().slice(0, slips.length);
    expect(top.map(({ row, column }) => [row, column]).sort((a, b) => a[0] - b[0])).toEqual(
      slips.map((slip) => slip.slice(0, 2)),
    );
  });
});

describe("it does not claim what it cannot know", () => {
  test.each([
    [0, "unrecovered"],
    [0.01, "noise-floor"],
  ])("a row of pure error is named (noise %d)", (noise, stopReason) => {
    const { data, truth } = planted({
      rows: 200,
      columns: 200,
      rank: 4,
      noise,
      isCorrupt: (i) => i === 199 || uniform() < 0.05,
    });
    const fit = decomposeSync(data);
    expect([fit.stopReason, fit.warnings.join()]).toEqual([
      stopReason,
      expect.stringMatching(/row 199/),
    ]);
    expect(relativeError(rowsOf(fit.lowRank(), 0, 199), rowsOf(truth, 0, 199))).toBeLessThan(
      noise + 1e-6,
    );
    expect(fit.outliers().filter(({ row }) => row === 199).length).toBeGreaterThan(150);
  });

  test("pure noise has no low-rank part", () => {
    const fit = decomposeSync(build(300, 200, gaussian));
    expect([fit.rank, fit.warnings.join()]).toEqual([
      0,
      expect.stringMatching(/No low-rank structure/),
    ]);
    expect(fit.noise).toBeCloseTo(1, 1);
  });

  test("sparse values that all end in S are not a converged fit", () => {
    expect(decomposeSync(build(200, 200, () => (uniform() < 0.3 ? gaussian() : 0)))).toMatchObject({
      converged: false,
      stopReason: "swallowed",
    });
  });

  test("a majority of one-sided errors is not passed off as noise", () => {
    const { data } = planted({ rows: 200, columns: 150, rank: 4, corrupt: 0.6, oneSided: true });
    expect(decomposeSync(data)).toMatchObject({ converged: false, stopReason: "unrecovered" });
  });

  test("a rank that runs away is not a converged fit", () => {
    const { data } = planted({ rows: 100, columns: 100, rank: 100, condition: 1e14, corrupt: 0 });
    expect(decomposeSync(data)).toMatchObject({ converged: false, stopReason: "rank-limit" });
  });

  test("a band of entries is either completed or reported", () => {
    const { data, truth } = planted({
      rows: 250,
      columns: 250,
      rank: 5,
      isMissing: (i, j) => Math.abs(i - j) > 75,
    });
    const fit = decomposeSync(data);
    expect(fit.converged).toBe(relativeError(fit.lowRank(), truth) < 1e-6);
  });
});

describe("options", () => {
  test.each([
    [3, 0],
    [8, 0],
    [3, 0.05],
    [8, 0.05],
  ])("rank %i is honoured on data of rank 5 with noise %d", (rank, noise) => {
    const { data, truth } = planted({ rows: 150, columns: 120, rank: 5, noise });
    const fit = decomposeSync(data, { rank });
    expect([fit.rank, fit.singularValues.length, fit.converged]).toEqual([rank, rank, true]);
    if (rank > 5) expect(relativeError(fit.lowRank(), truth)).toBeLessThan(noise + 1e-6);
  });

  test("a given noise level sets the threshold", () => {
    const { data, deviation } = planted({ rows: 150, columns: 120, rank: 3, noise: 0.02 });
    const fit = decomposeSync(data, { noise: 5 * deviation });
    expect(fit.noise / deviation).toBeCloseTo(5, 6);
    const smallest = Math.min(...fit.outliers().map(({ value }) => Math.abs(value)));
    expect(smallest / deviation).toBeGreaterThan(20);
    expect(smallest / deviation).toBeLessThan(22);
  });

  test("without scale, every column has the same noise", () => {
    const { data, deviation } = planted({ rows: 150, columns: 120, rank: 3, noise: 0.02 });
    const fit = decomposeSync(data, { scale: false });
    const levels = fit.model.toJSON().columnNoise;
    expectClose(
      levels,
      levels.map(() => levels[0]),
      1e-9,
    );
    expect(fit.noise / deviation).toBeCloseTo(1, 1);
  });

  test("a looser tolerance stops sooner", () => {
    const { data, truth } = planted({ rows: 150, columns: 150, rank: 3 });
    const [loose, tight] = [1e-4, 1e-12].map((tolerance) => decomposeSync(data, { tolerance }));
    expect(loose.iterations).toBeLessThan(tight.iterations);
    expect(relativeError(loose.lowRank(), truth)).toBeLessThan(1e-4);
    expect(at(tight.lowRank(), 0, 0)).toBeCloseTo(at(truth, 0, 0), 10);
  });
});
