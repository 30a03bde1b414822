// Workbooks and Parquet files. Each folder's make.py says which program wrote them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMatrix } from "../../lib";
import { failure } from "../support/expect";
import { fixture, FIXTURE_VALUES, scratch, survivorsOfMutation } from "../support/files";

const read = (name, options = {}) => readMatrix(fixture(`${name.split(".")[1]}/${name}`), options);
const DAYS = ["2024-01-31", "2024-02-29"];
const ABC = { columnLabels: ["a", "b", "c"], data: Float64Array.from(FIXTURE_VALUES.flat()) };

test.each(["plain.xlsx", "report.xlsx"])(
  "%s gives its table, with dates as labels",
  async (name) => {
    expect(await read(name)).toMatchObject({ ...ABC, rowLabels: DAYS, corner: "day" });
  },
);

test("the notes name the sheet, and what was passed over", async () => {
  expect((await read("report.xlsx")).notes).toMatchObject({
    readAs: 'sheet "Figures", and not "Read me", "Gaps" (--sheet)',
    skipped: 'the last row, "Total", which sums the others; lines 1, 8',
  });
});

test.each(["Gaps", 3, "3"])("the sheet %j has empty cells and errors as missing", async (sheet) => {
  expect((await read("report.xlsx", { sheet })).toArray()).toEqual([
    [1.234, NaN, 1],
    [NaN, 7, NaN],
  ]);
});

test("a sheet that is not there is refused, with those that are", async () => {
  await expect(read("report.xlsx", { sheet: "x" })).rejects.toEqual(
    failure("RPCA_INVALID_OPTION", /"Read me", "Figures", "Gaps"/),
  );
});

test("a workbook that claims too many cells, or bytes, is refused", async () => {
  await expect(read("far.xlsx")).rejects.toEqual(failure("RPCA_INVALID_FILE", /at most \d+ cells/));
  const bytes = readFileSync(fixture("xlsx/plain.xlsx"));
  const sizeAt = bytes.indexOf("PK\x01\x02") + 24;
  for (const [size, message] of [
    [2 ** 31, /bytes in an unpacked workbook/],
    [1, /too many bytes/],
  ]) {
    bytes.writeUInt32LE(size, sizeAt);
    await expect(readMatrix(scratch().write("in.xlsx", bytes))).rejects.toEqual(
      failure("RPCA_INVALID_FILE", message),
    );
  }
});

test.each(["none", "snappy", "gzip", "brotli", "zstd"])(
  "reads Parquet compressed with %s",
  async (codec) => {
    expect(await read(`${codec}.parquet`)).toMatchObject(ABC);
  },
);

test("pandas's index gives the labels, and floats stay 32-bit", async () => {
  expect(await read("index.parquet")).toMatchObject({
    rowLabels: ["30", "7", "8"],
    data: Float32Array.of(1, 4, 0.5),
  });
});

test("the schema says which columns are numbers", async () => {
  expect(await read("mixed.parquet")).toMatchObject({
    rowLabels: DAYS,
    data: Float64Array.of(1.25, 1, 200, NaN, 0, 3),
    notes: { leftOut: '"code" (text), "list" (text)' },
  });
  expect((await read("long.parquet")).toArray()).toEqual([
    [2, NaN],
    [3, 1.5],
  ]);
  await expect(read("none.parquet", { maxEntries: 5 })).rejects.toEqual(
    failure("RPCA_INVALID_FILE", /at most 5/),
  );
});

test.each(["xlsx/plain.xlsx", "parquet/snappy.parquet"])(
  "a changed %s gives a matrix or a clear error",
  async (name) => {
    const { write } = scratch();
    const change = (bytes) => readMatrix(write(name.replace("/", "-"), bytes));
    expect(
      (await survivorsOfMutation(readFileSync(fixture(name)), change, 150)).length,
    ).toBeGreaterThan(0);
  },
);

test("a Parquet file with a stray column and a damaged page is refused, and nothing else fails", async () => {
  const bytes = readFileSync(fixture("parquet/none.parquet")).fill(0xff, 4, 12);
  bytes.write("z", bytes.indexOf("\x19\x18\x01c") + 3);
  await expect(readMatrix(scratch().write("in.parquet", bytes))).rejects.toEqual(
    failure("RPCA_INVALID_FILE", /columns of its schema/),
  );
});
