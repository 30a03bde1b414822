// model.update, against planted truth and against one fit of all the rows.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decomposeSync, loadModel, robustPcaSync } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { fixture } from "../support/files";
import {
  at,
  build,
  generator,
  mapEntries,
  planted,
  relativeError,
  rowsOf,
} from "../support/planted.mjs";
import { range } from "../support/rows.mjs";
import { fed, turning } from "../support/streams.mjs";

const errorOn = (model, { data, truth }, from, to) =>
  relativeError(model.split(rowsOf(data, from, to)).lowRank, rowsOf(truth, from, to));
const flaggedIn = (model, data, from, to) => model.score(rowsOf(data, from, to)).outlierRows.length;
const noisy = (more) =>
  planted({ rows: 2300, columns: 30, rank: 3, noise: 0.1, corrupt: 0.03, ...more });

describe.each([
  ["decompose", decomposeSync],
  ["robustPca", robustPcaSync],
])("%s", (_, fit) => {
  const first = (data, rows, options) => fit(rowsOf(data, 0, rows), options).model;

  test.each([{}, { missing: 0.3 }, { condition: 20, rank: 6 }, { mean: 50 }])(
    "100 batches come within 1.1× of one fit, with %o",
    (settings) => {
      const problem = noisy(settings);
      const model = fed(first(problem.data, 20), problem.data, 20, 2000, 20);
      const whole = first(problem.data, 2000);
      expect(errorOn(model, problem, 2000, 2300)).toBeLessThan(
        1.1 * errorOn(whole, problem, 2000, 2300),
      );
    },
  );

  test.each([0.05, 0])("it follows a subspace that turns by 90°, at noise %d", (noise) => {
    const problem = turning({
      rows: 6300,
      noise,
      angle: (i) => (Math.max(i - 300, 0) / 6000) * (Math.PI / 2),
    });
    let model = first(problem.data, 300);
    for (let row = 300; row < 6300; row += 100) {
      expect(errorOn(model, problem, row, row + 100)).toBeLessThan(0.1);
      model = fed(model, problem.data, row, row + 100, 100, { halfLife: 200 });
    }
  });

  test("a sudden change is flagged, then learnt, and what went before is dropped", () => {
    const problem = turning({ rows: 3000, angle: (i) => (i < 500 ? 0 : Math.PI / 2) });
    const before = first(problem.data, 500);
    expect(flaggedIn(before, problem.data, 500, 550)).toBe(50);
    const soon = fed(before, problem.data, 500, 700, 5, { halfLife: 100 });
    expect(errorOn(soon, problem, 700, 800)).toBeLessThan(0.03);
    expect(flaggedIn(soon, problem.data, 700, 800)).toBeLessThan(15);
    expect(fed(soon, problem.data, 700, 3000, 500, { halfLife: 100 }).rank).toBe(4);
  });

  test("a column that moves to another level is flagged, then learnt", () => {
    const { data } = noisy({ corrupt: 0 });
    const moved = mapEntries(data, (value, i, j) => value + (i >= 500 && j === 3 ? 20 : 0));
    const wrong = (model, row) =>
      model
        .split(rowsOf(moved, row, row + 50))
        .outliers()
        .filter(({ column }) => column === 3).length;
    const soon = fed(first(moved, 500), moved, 500, 550, 10, { halfLife: 200 });
    expect(wrong(soon, 550)).toBe(50);
    expect(wrong(fed(soon, moved, 550, 1300, 10, { halfLife: 200 }), 1300)).toBe(0);
  });

  test("junk rows, a burst of them, fill values and empty rows leave it as it would have been", () => {
    const problem = noisy();
    const { uniform, gaussian } = generator(4);
    const kinds = range(2300).map((i) =>
      i < 300 || i >= 2000 ? 1 : i >= 900 && i < 1000 ? 0 : uniform(),
    );
    const spoilt = mapEntries(problem.data, (value, i) => {
      if (kinds[i] > 0.1) return value;
      return kinds[i] < 0.04 ? 100 * gaussian() : kinds[i] < 0.08 ? 1e308 : NaN;
    });
    const [clean, dirty] = [problem.data, spoilt].map((data) =>
      fed(first(data, 300), data, 300, 2000, 400),
    );
    expect(dirty.rank).toBe(3);
    expect(errorOn(dirty, problem, 2000, 2300)).toBeLessThan(
      1.02 * errorOn(clean, problem, 2000, 2300),
    );
  });

  test.each([
    ["one value", () => 2 ** 32 - 1],
    ["one value in some columns", (value, j) => (j < 15 ? 2 ** 32 - 1 : value)],
    ["noise", (value, j, i) => 1e9 * Math.sin(i * i + 7 * j * j * i)],
  ])("it sees again after a burst of %s, huge and longer than its half-life", (_, spoil) => {
    const { data } = noisy({ corrupt: 0 });
    const burst = mapEntries(data, (value, i, j) =>
      i >= 300 && i < 500 ? spoil(value, j, i) : value,
    );
    const model = fed(first(burst, 300), burst, 300, 2200, 50, { halfLife: 100 });
    const row = build(1, 30, (_, j) => at(data, 2250, j) + (j === 4 ? 2 : 0));
    expect(
      model
        .split(row)
        .outliers()
        .map(({ column }) => column),
    ).toEqual([4]);
  });

  test("it gains a faint component, unless it was given its rank", () => {
    const { data } = noisy({
      rank: 4,
      corrupt: 0,
      shape: (value, i, k, side) =>
        side === "left" && k === 3 ? (i < 300 ? 0 : 0.06 * value) : value,
    });
    expect(first(data, 300).rank).toBe(3);
    expect(fed(first(data, 300), data, 300, 2300, 50, { halfLife: 500 }).rank).toBe(4);
    expect(fed(first(data, 300, { rank: 3 }), data, 300, 2300, 50, { halfLife: 500 }).rank).toBe(3);
  });

  test("its size is bounded, and it flags about as many rows as a fit does", () => {
    const { data } = noisy({ rows: 9000, corrupt: 0 });
    const early = fed(first(data, 300), data, 300, 1000, 100);
    const late = fed(early, data, 1000, 8000, 100);
    expect(JSON.stringify(late).length).toBeLessThan(1.5 * JSON.stringify(early).length);
    expect(flaggedIn(late, data, 8000, 9000)).toBeGreaterThan(15);
    expect(flaggedIn(late, data, 8000, 9000)).toBeLessThan(75);
  });

  test("saving between updates changes nothing, and nor does an update change its model", () => {
    const { data } = turning({ rows: 500, angle: (i) => (i < 350 ? 0 : 1) });
    const gappy = mapEntries(data, (value, i, j) => ((i + j) % 17 === 0 ? NaN : value));
    const start = first(gappy, 40);
    const text = JSON.stringify(start);
    let [kept, saved] = [start, start];
    for (let row = 40; row < 500; row += 23) {
      const rows = rowsOf(gappy, row, row + 23);
      [kept, saved] = [kept, loadModel(JSON.stringify(saved))].map((model) =>
        model.update(rows, { halfLife: 80 }),
      );
    }
    expect(JSON.stringify(saved)).toBe(JSON.stringify(kept));
    expect(JSON.stringify(start)).toBe(text);
  });

  test.each([1e-150, 1e150])("the units do not matter: × %d", (unit) => {
    const problem = noisy({ rows: 900 });
    const scaled = {
      data: mapEntries(problem.data, (x) => x * unit),
      truth: mapEntries(problem.truth, (x) => x * unit),
    };
    const [plain, other] = [problem, scaled].map((each) =>
      errorOn(fed(first(each.data, 100), each.data, 100, 800, 70), each, 800, 900),
    );
    expect(other / plain).toBeCloseTo(1, 2);
  });

  test("it learns objects by their keys, and in logarithms", () => {
    const { gaussian } = generator(2);
    const record = (size) =>
      Object.fromEntries(
        [..."abcdefgh"].map((key, j) => [key, size * (j + 1) * Math.exp(0.02 * gaussian())]),
      );
    const records = () => range(150).map(() => record(Math.exp(gaussian())));
    const reversed = records().map((each) => Object.fromEntries(Object.entries(each).reverse()));
    const model = fit(records(), { preprocess: "log" }).model.update(reversed);
    const [worst] = model.split([{ ...record(2), c: 60 }]).outliers();
    expect(worst.key).toBe("c");
    expect(worst.expected).toBeCloseTo(6, 0);
  });

  test("one row is judged as it is among others", () => {
    const { data } = noisy({ rows: 330, columns: 37, missing: 0.1 });
    const model = first(data, 300);
    const together = rowsOf(data, 300, 330);
    const alone = range(30).map((i) => rowsOf(together, i, i + 1));
    expectClose(
      alone.flatMap((row) => [...model.split(row).deviations().data]),
      model.split(together).deviations(),
      1e-9,
    );
    expectClose(
      alone.map((row) => model.score(row).orthogonalDistances[0]),
      model.score(together).orthogonalDistances,
      1e-9,
    );
  });

  test("wrong rows and options are refused", () => {
    const { data } = noisy({ rows: 100 });
    const model = first(data, 100);
    expect(() => model.update([[1, 2]])).toThrow(failure("RPCA_INVALID_INPUT", /30 columns/));
    const infinite = build(90, 30, (i, j) => (i === 80 && j === 2 ? Infinity : at(data, i, j)));
    expect(() => model.update(infinite)).toThrow(failure("RPCA_INVALID_INPUT", /row 80, column 2/));
    expect(() => model.update(data, { halfLife: 0 })).toThrow(
      failure("RPCA_INVALID_OPTION", /halfLife/),
    );
    expect(() => model.update(data, { halflife: 9 })).toThrow(
      failure("RPCA_INVALID_OPTION", /halflife/),
    );
  });
});

test("the components of many batches are those of all the rows' covariance", () => {
  const { data } = noisy({ corrupt: 0 });
  const { components, deviations, center } = fed(
    robustPcaSync(rowsOf(data, 0, 100)).model,
    data,
    100,
    2300,
    22,
  ).toJSON();
  const classical = robustPcaSync(data, { method: "classical", rank: 3 });
  const covariance = (axes, sizes) =>
    build(30, 30, (i, j) =>
      axes.reduce((sum, axis, k) => sum + axis[i] * axis[j] * sizes[k] ** 2, 0),
    );
  const exact = covariance(classical.components.toArray(), classical.variances.map(Math.sqrt));
  expect(relativeError(covariance(components, deviations), exact)).toBeLessThan(0.02);
  expectClose(deviations, classical.variances.map(Math.sqrt), 0.01);
  center.forEach((value, j) => expect(Math.abs(value - classical.center[j])).toBeLessThan(0.02));
});

test("principal components do not learn a cluster that stays a minority", () => {
  const { data } = noisy({ corrupt: 0 });
  const mixed = mapEntries(
    data,
    (value, i, j) => value + (i >= 300 && i % 4 === 0 ? (j % 2) * 3 : 0),
  );
  const model = fed(robustPcaSync(rowsOf(mixed, 0, 300)).model, mixed, 300, 2200, 500, {
    halfLife: 300,
  });
  expect(model.rank).toBe(3);
  expect(model.score(rowsOf(mixed, 2200, 2300)).outlierRows).toEqual(
    expect.arrayContaining(range(25).map((k) => 4 * k)),
  );
});

test("a decomposition learns a pattern that a fifth of the rows have", () => {
  const shape = (value, i, k, side) =>
    side === "left" && k === 3 && (i < 300 || i % 5 > 0) ? 0 : value;
  const problem = noisy({ rows: 3300, rank: 4, shape });
  const model = fed(decomposeSync(rowsOf(problem.data, 0, 300)).model, problem.data, 300, 3000, 50);
  const whole = decomposeSync(rowsOf(problem.data, 0, 3000)).model;
  expect(errorOn(model, problem, 3000, 3300)).toBeLessThan(
    1.15 * errorOn(whole, problem, 3000, 3300),
  );
});

test.each(["adaptive", "pcp"])("an exact fit by %s stays exact", (method) => {
  const problem = noisy({ rows: 900, noise: 0 });
  const model = fed(
    decomposeSync(rowsOf(problem.data, 0, 100), { method }).model,
    problem.data,
    100,
    800,
    100,
  );
  expect(model.toJSON()).toMatchObject({ method: "adaptive", noise: 0 });
  expect(model.rank).toBe(3);
  expect(errorOn(model, problem, 800, 900)).toBeLessThan(1e-6);
});

describe("rows in order", () => {
  // Each column's own noise wanders slowly, so only its past can show a small step.
  const { gaussian } = generator(6);
  const wander = range(12).map(() => 0);
  const { truth } = planted({ rows: 900, columns: 12, rank: 1, corrupt: 0 });
  const data = mapEntries(
    truth,
    (value, _, j) => value + (wander[j] = 0.98 * wander[j] + 0.05 * gaussian()),
  );
  const start = decomposeSync(rowsOf(data, 0, 600)).model;
  const nudged = (row) => build(1, 12, (_, j) => at(data, row, j) + (j === 5 ? 0.7 : 0));

  test("one new row is judged with its past, which updates move on", () => {
    const found = (model, row) =>
      model
        .split(nudged(row))
        .outliers()
        .map(({ column }) => column);
    expect(found(start, 600)).toEqual([5]);
    expect(found(loadModel(JSON.stringify(fed(start, data, 600, 850, 1))), 850)).toEqual([5]);
    expect(found(decomposeSync(rowsOf(data, 0, 600), { ordered: false }).model, 600)).toEqual([]);
  });

  test("a row that does not follow is judged without it", () => {
    const alarms = range(100).flatMap((k) =>
      start.split(rowsOf(data, 700 + 2 * k, 701 + 2 * k)).outliers(),
    );
    expect(alarms.length).toBeLessThan(5);
  });
});

describe("saved models", () => {
  const saved = (name) => JSON.parse(readFileSync(fixture(name), "utf8"));

  test("a decomposition of format 1 learns", () => {
    const problem = planted({
      rows: 66,
      columns: 10,
      rank: 2,
      noise: 0.05,
      corrupt: 0.05,
      missing: 0.05,
    });
    const old = loadModel(saved("model-v1-noisy.json").model);
    const model = loadModel(JSON.stringify(old.update(rowsOf(problem.data, 0, 60))));
    expect(model.toJSON().formatVersion).toBe(2);
    expect(errorOn(model, problem, 60, 66)).toBeLessThan(0.05);
  });

  test("those of format 2 that have never been updated learn", () => {
    const row = (i) => range(6).map((j) => (j + 1) * Math.exp(Math.sin(i) * (1 + j / 10)));
    const model = loadModel(saved("model-v2.json")).update(range(20).map(row));
    expectClose(model.split([row(100).with(2, null)]).repaired(), row(100), 0.02);
    const components = loadModel(saved("pca-model-v2.json")).update([
      [3, 4, 5, 6],
      [1, 2, 3, 4],
    ]);
    expect(
      components.score([
        [2, 3, 4, 5],
        [3, 4, 0, 6],
      ]).outlierRows,
    ).toEqual([1]);
  });

  test("those that cannot learn say why", () => {
    const { data, left } = noisy({ rows: 80 });
    for (const [model, why] of [
      [loadModel(saved("pca-model-v1.json")), /cannot be updated.*format 1/],
      [robustPcaSync(data, { method: "spherical" }).model, /cannot be updated.*spherical/],
      [decomposeSync(data, { rowFeatures: left }).model, /cannot be updated.*features/],
    ]) {
      expect(() => model.update([range(model.columns)])).toThrow(
        failure("RPCA_INVALID_MODEL", why),
      );
    }
  });

  // Both were fitted to rows near t · (1, 2, 3, 4, 5, 6), and then updated.
  describe.each(["model-v2-updated.json", "pca-model-v2-updated.json"])("%s", (name) => {
    const rows = range(40).map((t) => range(6).map((j) => (j + 1) * Math.sin(t)));

    test("opens whole, and goes on learning", () => {
      const model = loadModel(saved(name));
      expect(model.toJSON()).toEqual(saved(name));
      expectClose(
        model
          .update(rows)
          .split([[1, 2, 30, 4, 5, 6]])
          .repaired(),
        [1, 2, 3, 4, 5, 6],
        0.02,
      );
    });

    test("any change to its memory gives a working model or a clear error", () => {
      const json = saved(name);
      const places = ["memory", "scatter"].flatMap((part) =>
        Object.keys(json[part] ?? {}).map((field) => [part, field]),
      );
      const check = ([part, field], value) => {
        try {
          expect(
            loadModel({ ...json, [part]: { ...json[part], [field]: value } }).update(rows).columns,
          ).toBe(6);
        } catch (error) {
          expect(error.code, error.stack).toBe("RPCA_INVALID_MODEL");
        }
      };
      fc.assert(fc.property(fc.constantFrom(...places), fc.jsonValue(), check), {
        seed: 3,
        numRuns: 200,
      });
    });
  });
});
