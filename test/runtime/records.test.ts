// Arrays of objects as the data of a call.
import { expect, test } from "vitest";
import { decompose, decomposeSync, loadModel, Matrix, robustPca, robustPcaSync } from "../../lib";
import { damaged, NAMES, sound } from "../repair/tables";
import { failure } from "../support/expect";
import { gaussianRows } from "../support/rows.mjs";

const objects = (table, cell = (value) => value) =>
  table.map((row, i) => ({
    id: 100 + i,
    name: `r${i}`,
    seen: new Date(i),
    shop_id: i % 5,
    ...Object.fromEntries(
      row.map((value, j) => [NAMES[j], Number.isNaN(value) ? null : cell(value)]),
    ),
  }));

class Decimal {
  constructor(value) {
    this.digits = String(value);
  }
  toFixed() {}
  toString() {
    return this.digits;
  }
}

test.each([
  ["numbers", (value) => value],
  ["strings, as from d3.csv", (value) => value.toFixed(2)],
  ["decimals, as from a database", (value) => new Decimal(value)],
])("objects of %s are split as their matrix is, by key", async (_, cell) => {
  const expected = decomposeSync(damaged());
  for (const fit of [
    decomposeSync(objects(damaged(), cell)),
    await decompose(objects(damaged(), cell)),
  ]) {
    expect([fit.keys, fit.repaired()]).toEqual([NAMES, expected.repaired()]);
    expect(fit.outliers()).toEqual([{ ...expected.outliers()[0], row: 17, key: "c" }]);
  }
});

test("a saved model finds its keys in any order, and takes one that is lacking as a gap", () => {
  const model = loadModel(JSON.stringify(decomposeSync(objects(sound())).model));
  const row = Object.fromEntries(Object.entries(objects(damaged())[17]).reverse());
  delete row.e;
  const split = model.split([{ extra: 5, ...row }]);
  expect([model.keys, split.outliers()]).toMatchObject([NAMES, [{ row: 0, key: "c" }]]);
  expect(split.repaired().toArray()).toEqual([
    sound()[17].map((value) => expect.closeTo(value, 6)),
  ]);
  expect(() => model.split([{ other: 1 }])).toThrow(/one column named "a"/);
});

test("robustPca names the keys to blame, in its rows and its warnings", async () => {
  const table = new Matrix(200, 8, gaussianRows({ rows: 200, columns: 8 }).data.data)
    .toArray()
    .map((row) => row.map((value, j) => (j === 1 ? 1e4 * value : value)));
  table[9][4] += 500;
  const fit = await robustPca(objects(table));
  expect(fit.anomalyScores).toEqual(robustPcaSync(table).anomalyScores);
  expect(fit.outliers()[0]).toMatchObject({ row: 9, columns: { 0: { key: "e" } } });
  expect(fit.model.score(objects([table[9]])).outliers()[0].columns[0].key).toBe("e");
  expect(fit.warnings.join()).toMatch(/The key "b" varies far more/);
});

test("many objects are read while the event loop runs, and a word among them is a gap with a warning", async () => {
  const rows = objects(sound(100_000));
  rows[77_777].d = "oops";
  let turns = 0;
  const fit = decompose(rows, { onProgress: () => clearInterval(timer) });
  const timer = setInterval(() => turns++, 0);
  expect((await fit).warnings).toEqual([expect.stringContaining('"oops" in row 77777, "d"')]);
  expect((await fit).repaired().get(77_777, 3)).toBeCloseTo(sound(100_000)[77_777][3], 5);
  expect(turns).toBeGreaterThan(0);
});

test.each([
  [[{ a: 1 }, [2]], /data, row 1: expected an object/],
  [[{ a: "x" }, { a: "y" }], /at least one column of numbers/],
  [
    [
      { a: 1, b: 2 },
      { a: 2, b: "no" },
    ],
    /data, row 1, key "b": .* got "no"$/,
  ],
])("%j is refused", (rows, message) => {
  expect(() => decomposeSync(rows)).toThrow(failure("RPCA_INVALID_INPUT", message));
});
