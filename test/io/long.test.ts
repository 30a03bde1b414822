import { expect, test } from "vitest";
import { readMatrix } from "../../lib";
import { failure } from "../support/expect";
import { matchColumns, matchRows, withNumericHeader } from "../../lib/io/match";
import { scratch } from "../support/files";

const read = (content, options = {}) => readMatrix(scratch().write("in.csv", content), options);
const RATINGS = {
  rowLabels: ["2", "7"],
  columnLabels: ["9", "10"],
  data: Float64Array.of(2, NaN, 3, 1.5),
};

test.each([
  ["userId,movieId,rating,timestamp\n7,10,1.5,99\n2,9,2,98\n7,9,3,97", {}],
  ["timestamp,rating,item,user\n99,1.5,10,7\n98,2,9,2\n97,3,9,7", {}],
  ["user,item,rating,note,\n7,10,1.5,ok,\n2,9,2,ok,\n7,9,3,,", {}],
  ["7\t10\t1.5\n2\t9\t2\n7\t9\t3", { long: true }],
  ["7::10::1.5::99\n2::9::2::98\n7::9::3::97", { long: true }],
  ["stars,what,who\n1.5,10,7\n2,9,2\n3,9,7", { long: true, columns: ["who", "what", "stars"] }],
])("the long table %j has missing entries where it has no line", async (content, options) => {
  expect(await read(content, options)).toMatchObject(RATINGS);
});

test("two columns of names are a long table, in the order they come", async () => {
  const content = "zoe,tea,1\namy,jam,2\nzoe,jam,3";
  expect(await read(content)).toMatchObject({
    rowLabels: ["zoe", "amy"],
    columnLabels: ["tea", "jam"],
    data: Float64Array.of(1, 3, NaN, 2),
  });
  expect(await read(content, { long: false })).toMatchObject({ rows: 3, columns: 1 });
});

test("accents are one however they are encoded, and labels that differ only in case raise a doubt", async () => {
  expect(await read("user,item,n\nzoé,a,1\nzoe\u0301,b,2\nZoé,a,3")).toMatchObject({
    rowLabels: ["zoé", "Zoé"],
    notes: { doubt: expect.stringMatching(/"zoé" and "Zoé"/) },
  });
});

const grid = Array.from({ length: 900 }, (_, k) => `${k % 30},${Math.floor(k / 30)},${k}`).join(
  "\n",
);

test("whole numbers that could be a long table raise a doubt, which the option settles", async () => {
  expect((await read(grid)).notes.doubt).toMatch(/--long/);
  expect((await read(grid, { long: false })).notes.doubt).toBeUndefined();
  expect((await read(grid, { long: true, transpose: true })).data).toEqual(
    Float64Array.from({ length: 900 }, (_, k) => k),
  );
});

test.each([
  ["a,x,1\nb,x,2\na,x,3", {}, /line 3: expected one value for "a" and "x"/],
  ["a,x,1\nb,,2", {}, /line 2: expected the names of a row and a column/],
  [grid, { maxEntries: 100 }, /at most 100 entries, got 30 × 4/],
])("refuses the long table %#", async (content, options, message) => {
  await expect(read(content, { long: true, ...options })).rejects.toEqual(
    failure("RPCA_INVALID_FILE", message),
  );
});

test.each([
  ["labels", "id,f\nb,2\nextra,9\nA,1", ["a", "b", "a"], [1, 2, 1]],
  ["a first column of numbers", "7,0.5\n3,0.25", ["3", "7"], [0.25, 0.5]],
  ["labels that repeat alike", "a,1\na,2", ["a", "a"], [1, 2]],
  [
    "position, where the first column repeats",
    "0,5\n1,6\n0,7",
    ["1", "0", "1"],
    [0, 5, 1, 6, 0, 7],
  ],
  ["position, without labels", "2\n1", ["a", "b"], [2, 1]],
])("rows are matched by %s", async (_, content, wanted, values) => {
  expect([...matchRows("x", await read(content), wanted).data]).toEqual(values);
});

test.each([
  ["a,1\nb,2", ["a", "c"], /one row labelled "c", as in the data, got none among "a", "b"/],
  ["a,1\na,2\nb,3", ["a", "b"], /labelled "a".*got several/],
  ["a,1\nb,2", ["a", "A"], /labelled "A"/],
])("the rows %j do not match %j", async (content, wanted, message) => {
  const table = await read(content);
  expect(() => matchRows("x", table, wanted)).toThrow(message);
});

test.each([
  ["names", "c,b,a\n3,2,1", ["a", "b"], [1, 2]],
  ["a header of numbers", "25,7\n2,1", ["7", "25"], [1, 2]],
  ["the names that a long table has", "user,item,rating\nu,b,2", ["a", "b"], [NaN, 2]],
])("columns are matched by %s", async (_, content, wanted, values) => {
  expect(matchColumns("x", withNumericHeader(await read(content), wanted), wanted)).toMatchObject({
    columnLabels: wanted,
    data: Float64Array.from(values),
  });
});
