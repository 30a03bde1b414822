// Single columns, and `period`, against planted spikes and seasons.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decompose, decomposeSync, loadModel, writeMatrix } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { fixture, scratch } from "../support/files";
import { at, build, generator, mapEntries, product, rowsOf } from "../support/planted.mjs";
import { range } from "../support/rows.mjs";
import { hourly } from "../support/streams.mjs";

const column = (rows, entry) => build(rows, 1, entry);
const rowsIn = (fit) =>
  fit
    .outliers()
    .map(({ row }) => row)
    .sort((a, b) => a - b);
const SPIKES = [0, 77, 200, 201, 431, 600, 815, 959];

function expectFound(fit, spikes, mostFalse) {
  expect(rowsIn(fit)).toEqual(expect.arrayContaining(spikes));
  expect(fit.outliers().length).toBeLessThanOrEqual(spikes.length + mostFalse);
}

test.each([
  [0, 0],
  [1, 0.02],
  [2, 0.05],
  [3, -0.5],
])("40 days of hours: the period and every spike are found (seed %i, trend %d)", (seed, trend) => {
  const fit = decomposeSync(hourly({ hours: 960, seed, trend, spikes: SPIKES }).data);
  expect(fit).toMatchObject({ period: 24, converged: true, warnings: [] });
  expect(fit.noise).toBeCloseTo(1, 0);
  expectFound(fit, SPIKES, 3);
});

test.each([1, 3, 8])(
  "%i series with gaps and an incomplete last season keep their shape",
  async (columns) => {
    const { uniform } = generator(columns);
    const spikes = [30, 301, 700];
    const { data, truth } = hourly({ hours: 731, columns, spikes });
    const isGap = (i) => !spikes.includes(i) && (uniform() < 0.1 || (i >= 400 && i < 412));
    const gappy = mapEntries(data, (value, i) => (isGap(i) ? NaN : value));
    const fit = await decompose(gappy, { period: 24 });
    expectFound(fit, spikes, 3);
    expect(fit.lowRank()).toMatchObject({ rows: 731, columns });
    expectClose(product(fit.scores, fit.components), fit.lowRank(), 1e-10);

    const [repaired, { lower, upper }] = [fit.repaired().data, fit.intervals(0.9)];
    const gaps = range(gappy.data.length).filter((k) => Number.isNaN(gappy.data[k]));
    const mean = (each) => gaps.reduce((sum, k) => sum + each(k), 0) / gaps.length;
    expect(Math.sqrt(mean((k) => (repaired[k] - truth.data[k]) ** 2))).toBeLessThan(0.7);
    expect(
      mean((k) => lower.data[k] <= data.data[k] && data.data[k] <= upper.data[k]),
    ).toBeGreaterThan(0.8);
  },
);

test("a week of days is found beside the day, and weekends are no outliers", () => {
  const { gaussian } = generator(1);
  const level = (hour) =>
    (Math.floor(hour / 24) % 7 < 5 ? 1 : 0.4) * (20 + 15 * Math.sin((hour * Math.PI) / 12));
  const fit = decomposeSync(
    column(24 * 42, (hour) => level(hour) + gaussian() + (hour === 480 ? 12 : 0)),
    { period: 24 },
  );
  expect(fit.model.toJSON().series.longPeriod).toBe(168);
  expectFound(fit, [480], 3);
});

describe("a peak of one step in every season", () => {
  const { gaussian } = generator(8);
  const job = (hour) => (hour % 24 === 3 && ![243, 603].includes(hour) ? 40 + 3 * gaussian() : 0);
  const data = column(720, (hour) => 10 + job(hour) + gaussian() + (hour === 100 ? 40 : 0));
  const fit = decomposeSync(rowsOf(data, 0, 490));

  test("is no outlier, and its absence is one", () => {
    expect([fit.period, rowsIn(fit)]).toEqual([24, [100, 243]]);
    expect(fit.lowRank().get(243, 0)).toBeCloseTo(50, -1);
  });

  test("is missed in a long series too", () => {
    expectFound(decomposeSync(column(2400, (hour) => 10 + job(hour) + gaussian())), [243, 603], 2);
  });

  test("is expected of new rows, whether they follow or not", () => {
    const later = loadModel(JSON.stringify(fit.model.update(rowsOf(data, 490, 600))));
    expect(rowsIn(later.split(rowsOf(data, 600, 605)))).toEqual([3]);
    expect(rowsIn(fit.model.split(rowsOf(data, 555, 720)))).toEqual([48]);
  });
});

test("a straight line has no season", () => {
  expect(decomposeSync(column(300, (i) => 0.1 * i)).period).toBeUndefined();
});

test.each([2, 7, 12, 52, 168])("a season of %i rows is found", (period) => {
  const { gaussian } = generator(period);
  const shape = range(period).map(
    (k) => 5 * gaussian() + 10 * Math.cos((2 * Math.PI * k) / period),
  );
  expect(
    decomposeSync(
      column(Math.max(6 * period, 60), (i) => i / period + shape[i % period] + gaussian()),
    ).period,
  ).toBe(period);
});

describe("with no season", () => {
  test.each([
    ["noise", 0],
    ["a slow wander", 0.9],
    ["a random walk", 1],
  ])("%s says so, and is judged by its neighbours", (_, memory) => {
    for (const seed of range(3)) {
      const { gaussian } = generator(seed);
      let level = 0;
      const fit = decomposeSync(
        column(500, (i) => (level = memory * level + gaussian()) + (i % 150 === 70 ? 10 : 0)),
      );
      expect(fit.period).toBeUndefined();
      expect(fit.warnings).toEqual([expect.stringMatching(/No season/)]);
      expectFound(fit, [70, 220, 370], 2);
    }
  });

  test("a step is no outlier, and a spike on a growing series is one", () => {
    const { gaussian } = generator(3);
    expect(rowsIn(decomposeSync(column(300, (i) => (i > 150 ? 30 : 0) + gaussian())))).toEqual([]);
    const growth = column(
      400,
      (i) => Math.exp(i / 50) * (1 + 0.02 * gaussian()) * (i === 100 ? 1.5 : 1),
    );
    const fit = decomposeSync(growth, { preprocess: "log" });
    expectFound(fit, [100], 1);
    expect(fit.repaired().get(100, 0)).toBeCloseTo(Math.exp(2), 0);
  });

  test("a few values, or values in no order, are compared with the usual one", () => {
    expect(
      rowsIn(decomposeSync([3, 4, 3.5, 90, 3.2, 2.8, 3.9, 3.1].map((value) => [value]))),
    ).toEqual([3]);
    const { gaussian } = generator(4);
    const fit = decomposeSync(
      column(200, (i) => gaussian() + (i === 9 ? 8 : 0)),
      { ordered: false },
    );
    expect([rowsIn(fit), fit.warnings]).toEqual([[9], []]);
  });
});

test.each([
  ["a constant", () => 7],
  ["a line", (i) => i],
  ["a sine", (i) => Math.sin((i * Math.PI) / 12)],
])("%s with no noise is mended exactly", (_, value) => {
  const fit = decomposeSync(column(240, (i) => value(i) + ([0, 40, 239].includes(i) ? 50 : 0)));
  expect([fit.stopReason, rowsIn(fit)]).toEqual(["exact", [0, 40, 239]]);
  expectClose(fit.repaired(), column(240, value), 1e-7);
});

describe("too little to go on", () => {
  test.each(range(4))("three seasons are enough (seed %i)", (seed) => {
    expectFound(
      decomposeSync(hourly({ hours: 72, seed, spikes: [5 + 20 * seed] }).data, { period: 24 }),
      [5 + 20 * seed],
      1,
    );
  });

  test("no all-clear is given", () => {
    const { data } = hourly({ hours: 40, spikes: [7] });
    for (const [fit, why] of [
      [decomposeSync(rowsOf(data, 0, 12), { period: 4 }), /too few to learn a season/],
      [decomposeSync(rowsOf(data, 0, 7)), /single column/],
      [decomposeSync(data, { method: "altproj" }), /single column/],
      [decomposeSync([[...data.data]]), /single row/],
    ]) {
      expect(fit.converged).toBe(false);
      expect(fit.warnings.join()).toMatch(why);
    }
  });

  test.each([
    [{ period: 24 }, /at most 20.*two seasons/],
    [{ period: 1.5 }, /whole number from 2/],
    [{ period: 4, ordered: false }, /not in order/],
    [{ period: 4, columnFeatures: [[1]] }, /features/],
    [{ period: 4, method: "pcp" }, /no such option/],
  ])("%o is refused", (options, why) => {
    expect(() => decomposeSync(hourly({ hours: 40 }).data, options)).toThrow(
      failure("RPCA_INVALID_OPTION", why),
    );
  });
});

test("a series in a file gives the same, or asks for memory", async () => {
  const { path } = scratch();
  const { data } = hourly({ hours: 480, spikes: [77] });
  await writeMatrix(path("a.npy"), data);
  expect(decomposeSync(path("a.npy")).outliers()).toEqual(decomposeSync(data).outliers());
  await writeMatrix(
    path("b.npy"),
    build(30_000, 100, (i, j) => Math.sin(i + j)),
  );
  expect(() => decomposeSync(path("b.npy"), { period: 24, memory: "150M" })).toThrow(
    failure("RPCA_TOO_LARGE", /series.*memory/),
  );
});

describe("its model", () => {
  const spikes = [500, 555, 556, 700];
  const { data } = hourly({ hours: 760, spikes });
  const start = decomposeSync(rowsOf(data, 0, 490)).model;

  test("judges each new value with its past, through saving and loading", () => {
    let model = start;
    const found = range(270)
      .map((k) => 490 + k)
      .filter((hour) => {
        const row = [[at(data, hour, 0)]];
        const isWrong = model.split(row).outliers().length > 0;
        model = (hour % 50 === 0 ? loadModel(JSON.stringify(model)) : model).update(row, {
          halfLife: 500,
        });
        return isWrong;
      });
    expect(found).toEqual(spikes);
  });

  test("judges a stretch that does not follow by itself", () => {
    expect(rowsIn(start.split(rowsOf(data, 543, 760)))).toEqual([12, 13, 157]);
  });

  test("opens whole from a saved file, whose damage is named", () => {
    // Fitted to 20 weeks of these days, with 1% noise.
    const week = [10, 11, 12, 11, 10, 3, 2];
    const saved = JSON.parse(readFileSync(fixture("model-v2-series.json"), "utf8"));
    const model = loadModel(saved);
    expect(JSON.parse(JSON.stringify(model))).toEqual(saved);
    expectClose(model.split(week.with(5, 11).map((value) => [value])).repaired(), week, 0.02);
    for (const [field, value] of [
      ...Object.keys(saved.series).map((each) => [each, null]),
      ["lags", [0]],
      ["lags", [2, 0, 1]],
      ["past", []],
    ]) {
      expect(() => loadModel({ ...saved, series: { ...saved.series, [field]: value } })).toThrow(
        failure("RPCA_INVALID_MODEL", /series\./),
      );
    }
  });
});
