// The default method on the kinds of table that people have, and what it says of each cell.
import { describe, expect, test } from "vitest";
import { decomposeSync, loadModel } from "../../lib";
import { awkwardTable } from "../support/awkward.mjs";
import { expectClose, failure } from "../support/expect";
import { drawProblem, judge } from "../support/lottery.mjs";
import {
  at,
  build,
  generator,
  mapEntries,
  planted,
  relativeError,
  rowsOf,
} from "../support/planted.mjs";
import {
  constantBlocks,
  errorOfMeans,
  fillError,
  growingSeries,
  spectra,
  stars,
  withIndicators,
  wordCounts,
} from "../support/reported.mjs";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const gapsOf = ({ data }) => [...data.keys()].filter((k) => Number.isNaN(data[k]));
const share = (items, test) => items.filter(test).length / items.length;

describe.each([0, 1])("inputs reported elsewhere (seed %i)", (seed) => {
  test("blocks of constant rows, with dropouts, are the low-rank part", () => {
    const { data, truth } = constantBlocks({ seed });
    const fit = decomposeSync(data);
    expect([fit.rank, fit.stopReason]).toEqual([1, "exact"]);
    expectClose(fit.lowRank(), truth, 1e-8);
  });

  test("stars are filled inside their scale, and better than by means", () => {
    const problem = stars({ seed });
    const fit = decomposeSync(problem.data);
    const { lower, upper } = fit.intervals();
    for (const { data } of [fit.repaired(), lower, upper]) {
      expect(data.every((value) => value >= 1 && value <= 5)).toBe(true);
    }
    expect(fillError(fit.repaired(), problem)).toBeLessThan(0.95 * errorOfMeans(problem));
  });

  test.each([
    ["spectra", spectra, 3, 0.12],
    ["word counts", wordCounts, 4, 0.3],
  ])("Poisson %s show their components, and next to no outliers", (_, make, rank, error) => {
    const { data, truth } = make({ seed });
    const fit = decomposeSync(data);
    expect([rank, rank + 1]).toContain(fit.rank);
    expect(relativeError(fit.lowRank(), truth)).toBeLessThan(error);
    expect(fit.outliers().length / data.data.length).toBeLessThan(0.003);
    expect(fit.repaired().data.every((value) => value >= 0)).toBe(true);
  });

  test.each([0.1, 0])("a 1 is an outlier only if its row contradicts it (noise %d)", (noise) => {
    const data = withIndicators({ seed, noise });
    const flagged = () =>
      decomposeSync(data)
        .outliers()
        .filter(({ column }) => column >= 12);
    expect(flagged()).toEqual([]);
    const column = [12, 13].find((j) => at(data, 7, j) === 0);
    data.data[7 * data.columns + column] = 1;
    expect(flagged()).toMatchObject([{ row: 7, column }]);
  });

  test.each([undefined, "log"])(
    "series that start late are filled (preprocess %s)",
    (preprocess) => {
      const { data, truth } = growingSeries({ seed });
      const filled = decomposeSync(data, { preprocess }).repaired().data;
      expect(Math.min(...filled)).toBeGreaterThan(0);
      const errors = gapsOf(data).map((k) => Math.abs(filled[k] / truth.data[k] - 1));
      expect(median(errors)).toBeLessThan(preprocess ? 0.1 : 0.25);
    },
  );

  test("dark pictures lose the pixels that are stuck at white", () => {
    const { uniform, gaussian } = generator(seed);
    const spots = Array.from({ length: 600 }, () => [7 + 1.5 * gaussian(), 7 + 1.5 * gaussian()]);
    const truth = build(600, 225, (i, j) => {
      const distance = Math.hypot((j % 15) - spots[i][0], Math.floor(j / 15) - spots[i][1]);
      return Math.round(Math.max(250 - 60 * distance, 0));
    });
    const data = mapEntries(truth, (value) => (uniform() < 0.1 ? 255 : value));
    expect(relativeError(decomposeSync(data).repaired(), truth)).toBeLessThan(0.25);
  });
});

describe.each(["adaptive", "pcp"])("what %s says of each cell", (method) => {
  const problem = planted({
    rows: 300,
    columns: 60,
    rank: 3,
    noise: 0.1,
    corrupt: 0.03,
    missing: 0.1,
  });
  const { data } = problem;
  const fit = decomposeSync(data, { method });

  test("only gaps and outliers are repaired, with the values that outliers expect", () => {
    const [repaired, deviations] = [fit.repaired().data, fit.deviations().data];
    const listed = new Map(fit.outliers().map((each) => [each.row * 60 + each.column, each]));
    const isSound = (value, k) => {
      if (Number.isNaN(value)) return Number.isFinite(repaired[k]) && deviations[k] === 0;
      const outlier = listed.get(k);
      if (!outlier) return Object.is(repaired[k], value) && Math.abs(deviations[k]) <= 4;
      return (
        outlier.expected === repaired[k] &&
        outlier.strength > 4 &&
        deviations[k] === Math.sign(value - repaired[k]) * outlier.strength
      );
    };
    expect(listed.size).toBeGreaterThan(300);
    expect(data.data.every(isSound)).toBe(true);
  });

  test("cutoff moves the line between outliers and the rest", () => {
    const strict = decomposeSync(data, { method, cutoff: 10 });
    expect(strict.outliers()).toEqual(fit.outliers().filter(({ strength }) => strength > 10));
    expect(strict.model.split(data).outliers().at(-1).strength).toBeGreaterThan(10);
  });

  test("a level must be a probability", () => {
    expect(() => fit.intervals(95)).toThrow(
      failure("RPCA_INVALID_OPTION", /level: expected a number between 0 and 1, got 95/),
    );
  });
});

describe("fitted rows and new ones alike", () => {
  const { data: whole, truth } = planted({
    rows: 8000,
    columns: 12,
    rank: 3,
    noise: 0.2,
    corrupt: 0,
  });
  const { uniform } = generator(5);
  const data = mapEntries(whole, (value, i, j) =>
    uniform() < 0.2 || (i % 4000 === 9 && j > 0) ? NaN : value,
  );
  const fit = decomposeSync(rowsOf(data, 0, 4000));

  describe.each([
    ["fitted", fit, 0],
    ["new", fit.model.split(rowsOf(data, 4000, 8000)), 4000],
  ])("%s", (_, parts, first) => {
    const [given, held] = [data, whole].map((each) => rowsOf(each, first, first + 4000));

    test.each([0.5, 0.9])("intervals of level %d hold that share of the removed cells", (level) => {
      const { lower, upper } = parts.intervals(level);
      const covered = share(
        gapsOf(given),
        (k) => lower.data[k] <= held.data[k] && held.data[k] <= upper.data[k],
      );
      expect(Math.abs(covered - level)).toBeLessThan(0.035);
    });

    test("deviations have a standard deviation of 1", () => {
      const present = parts.deviations().data.filter(Boolean);
      expect(
        Math.sqrt(present.reduce((sum, each) => sum + each ** 2, 0) / present.length),
      ).toBeCloseTo(1, 1);
    });

    test("a row with one entry gets typical values and wide intervals", () => {
      const { lower, upper } = parts.intervals();
      const width = (i) => median([...upper.row(i)].map((end, j) => end - lower.get(i, j)));
      expect(width(9)).toBeGreaterThan(3 * width(10));
      expect(Math.max(...parts.repaired().row(9).map(Math.abs))).toBeLessThan(
        Math.max(...truth.data),
      );
    });
  });
});

describe("rows in order", () => {
  const { uniform, gaussian } = generator(6);
  const levels = Array(8).fill(0);
  const truth = build(1500, 8, (_, j) => (levels[j] = 0.99 * levels[j] + gaussian()));
  const data = mapEntries(truth, (value) => (uniform() < 0.1 ? NaN : value));
  const errorOf = (options) => fillError(decomposeSync(data, options).repaired(), { data, truth });
  const order = Array.from({ length: 1500 }, (_, i) => [uniform(), i]).sort(([a], [b]) => a - b);
  const shuffled = (a) => build(1500, 8, (i, j) => at(a, order[i][1], j));

  test("are found, and a gap is filled about as well as its neighbours allow", () => {
    // Between two neighbours, a walk with unit steps is uncertain by √½.
    expect(errorOf({})).toBeLessThan(0.85);
    expect(errorOf({ ordered: false })).toBeGreaterThan(4);
  });

  test("a steady trend is no error at the ends of a series, and a jump there is", () => {
    const trending = mapEntries(truth, (value, i, j) => (j === 0 ? 30 * i + gaussian() : value));
    const wrongRows = (table) =>
      decomposeSync(table)
        .outliers()
        .filter(({ column }) => column === 0)
        .map(({ row }) => row);
    expect(wrongRows(trending).filter((row) => row < 3 || row > 1496)).toEqual([]);
    expect(
      wrongRows(
        mapEntries(trending, (value, i, j) => (i === 1499 && j === 0 ? value + 1000 : value)),
      ),
    ).toContain(1499);
  });

  test("are not seen in white noise on a constant", () => {
    const fit = decomposeSync(build(60, 400, (_, j) => 50 + (j % 90) + gaussian()));
    expect(fit.model.toJSON().noisy.links).toBeUndefined();
    expect(fit.outliers().length).toBeLessThan(6);
  });

  test("are not seen in shuffled rows, fitted or new", () => {
    expect(decomposeSync(shuffled(data)).model.toJSON().noisy.links).toBeUndefined();
    const { model } = decomposeSync(data);
    expect(model.split(shuffled(data)).outliers().length).toBeLessThan(10);
    expect(fillError(model.split(data).repaired(), { data, truth })).toBeLessThan(0.85);
  });
});

describe("preprocess", () => {
  const logs = planted({ rows: 200, columns: 30, rank: 2, corrupt: 0, noise: 0.02, missing: 0.05 });
  const [data, truth] = [logs.data, logs.truth].map((each) =>
    mapEntries(each, (value) => Math.exp(2 * value)),
  );

  test("the factors describe the logarithms, and repairs are in the input's units", () => {
    const spoilt = mapEntries(data, (value, i, j) =>
      i === 3 && j === 4 ? 10 * at(truth, 3, 4) : value,
    );
    const fit = decomposeSync(spoilt, { preprocess: "log" });
    expect(relativeError(fit.lowRank(), mapEntries(truth, Math.log))).toBeLessThan(0.01);
    for (const parts of [fit, loadModel(JSON.stringify(fit.model)).split(spoilt)]) {
      const [top] = parts.outliers();
      expect([top.row, top.column]).toEqual([3, 4]);
      expect(top.expected / at(truth, 3, 4)).toBeCloseTo(1, 1);
      expect(
        share(gapsOf(data), (k) => Math.abs(parts.repaired().data[k] / truth.data[k] - 1) < 0.1),
      ).toBeGreaterThan(0.99);
    }
  });

  test("log-ratio does not see the rows' totals", () => {
    const [plain, scaled] = [data, mapEntries(data, (value, i) => value * 3 ** (i % 7))].map(
      (each) => decomposeSync(each, { preprocess: "log-ratio" }),
    );
    expectClose(scaled.lowRank(), plain.lowRank(), 1e-6);
    expectClose(
      scaled.repaired(),
      mapEntries(plain.repaired(), (value, i) => value * 3 ** (i % 7)),
      1e-6,
    );
  });

  test("without it, such data gets a warning that names it", () => {
    expect(decomposeSync(data).warnings.join()).toMatch(/orders of magnitude.*`preprocess`/);
  });

  test("a zero is kept, and a negative value is named", () => {
    const withValue = (value) =>
      mapEntries(data, (each, i, j) => (i === 5 && j === 6 ? value : each));
    expect(
      decomposeSync(withValue(0), { preprocess: "log" }).lowRank().data.every(Number.isFinite),
    ).toBe(true);
    expect(() => decomposeSync(withValue(-2), { preprocess: "log" })).toThrow(
      failure("RPCA_INVALID_INPUT", /row 5, column 6: expected a finite number from 0.*got -2/),
    );
  });
});

test("many rows do not turn the fit's own small slips into components", () => {
  const { data } = planted({ rows: 60_000, columns: 40, rank: 5, noise: 0.01, corrupt: 0.005 });
  // The centres may take one more.
  expect(decomposeSync(data).rank).toBeLessThanOrEqual(6);
});

test("columns that predict nothing of each other are said to", () => {
  const { gaussian } = generator(7);
  expect(decomposeSync(build(400, 10, (_, j) => 10 * j + gaussian())).warnings.join()).toMatch(
    /other columns predict little/,
  );
  expect(
    decomposeSync(planted({ rows: 100, columns: 20, rank: 2, noise: 0.2 }).data).warnings,
  ).toEqual([]);
});

test("a column that is far noisier than the rest is not a column of errors", () => {
  const { gaussian } = generator(8);
  const { data, deviation } = planted({ columns: 60, rank: 3, noise: 0.01, corrupt: 0 });
  const fit = decomposeSync(
    mapEntries(data, (value, _, j) => value + (j === 3 ? 50 * deviation * gaussian() : 0)),
  );
  expect(fit.outliers().length).toBeLessThan(10);
});

test("no answer in a short lottery is wrong and called converged", () => {
  // In the last ones, noise hides a component at first, or one line's errors can buy one.
  const tickets = [...Array(150).keys(), 5441, 7065, 8281, 9626, 8346, 8529, 9378];
  const isSilentlyWrong = (ticket) => {
    const { problem } = drawProblem(ticket);
    const fit = decomposeSync(problem.data);
    return fit.converged && !judge(problem, fit).isRight;
  };
  expect(tickets.filter(isSilentlyWrong)).toEqual([]);
});

test("awkward tables give finite results, and models that load", () => {
  for (let seed = 0; seed < 150; seed++) {
    const { data, options } = awkwardTable(seed);
    // Beside 1e300, the low-rank part of a tiny table can itself be beyond a double.
    if (data.data.includes(1e300)) continue;
    const fit = decomposeSync(data, options);
    const split = loadModel(JSON.stringify(fit.model)).split(data);
    const parts = [
      fit.lowRank(),
      fit.repaired(),
      fit.deviations(),
      fit.intervals().upper,
      split.repaired(),
    ];
    expect([seed, parts.every((part) => part.data.every(Number.isFinite))]).toEqual([seed, true]);
  }
});

test.each([
  ["narrow", 1e-3, 3e-4],
  ["quiet", 1, 0.15],
  ["loud", 30, 5],
])("a %s column keeps its own noise, where the others' is alike", (_, size, noise) => {
  const { gaussian } = generator(1);
  const scores = build(2000, 1, gaussian).data;
  const entry = (i, j) =>
    j ? 2 ** j * scores[i] + 0.5 * gaussian() : size * scores[i] + noise * gaussian();
  const deviations = decomposeSync(build(2000, 10, entry)).deviations();
  const squares = [...scores.keys()].map((i) => at(deviations, i, 0) ** 2);
  expect(
    Math.abs(Math.sqrt(squares.reduce((sum, square) => sum + square) / 2000) - 1),
  ).toBeLessThan(0.1);
});
