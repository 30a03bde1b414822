import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Matrix, readMatrix, writeMatrix } from "../../lib";
import { failure } from "../support/expect";
import { scratch } from "../support/files";

const read = (content, options = {}) => readMatrix(scratch().write("in.csv", content), options);
const NUMBERS = [
  [1.5, -2],
  [300, 0.04],
];
const both = { rowLabels: ["r", "s"], columnLabels: ["a", "b"] };
const CLEAN = "id,a,b\nr,1.5,-2\ns,3e2,.04\n";

test.each([
  ["bare numbers", "1.5,-2\n3e2,.04", {}],
  ["a header", "a,b\n1.5,-2\n3e2,.04\n", { columnLabels: ["a", "b"] }],
  ["labels", "r,1.5,-2\ns,3e2,.04\n", { rowLabels: ["r", "s"] }],
  ["both", CLEAN, both],
  ["a byte-order mark", `\uFEFF${CLEAN}`, both],
  ["UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le"), both],
  ["Windows line ends", CLEAN.replaceAll("\n", "\r\n"), both],
  ["blank lines", `\n${CLEAN.replaceAll("\n", "\n\n")}`, both],
  ["spaces after commas", CLEAN.replaceAll(",", ", "), both],
  ["a comma after every line", CLEAN.replaceAll("\n", ",\n"), both],
  ["a line of commas", `${CLEAN},,\n`, both],
  [
    "numbers as dates",
    "date,a,b\n38718,1.5,-2\n38749,3e2,.04",
    { ...both, rowLabels: ["38718", "38749"] },
  ],
  ["semicolons", CLEAN.replaceAll(",", ";"), both],
  ["tabs", CLEAN.replaceAll(",", "\t"), both],
  [
    "quotes",
    'id,"a, ""x""","b\nc"\nr,"1.5", -2\ns,3e2,.04',
    { ...both, columnLabels: ['a, "x"', "b\nc"] },
  ],
  ["R's short header", "a,b\nr,1.5,-2\ns,3e2,.04", both],
  [
    "pandas's index",
    ",0,1\n0,1.5,-2\n1,3e2,.04",
    { rowLabels: ["0", "1"], columnLabels: ["0", "1"] },
  ],
  ["years", "land,2001,2002\nr,1.5,-2\ns,3e2,.04", { ...both, columnLabels: ["2001", "2002"] }],
  [
    "dates",
    "day,a,b\n2020-01-31,1.5,-2\n01.02.2020,3e2,.04",
    { ...both, rowLabels: ["2020-01-31", "01.02.2020"] },
  ],
])("reads %s", async (_, content, labels) => {
  const table = await read(content);
  expect(table.toArray()).toEqual(NUMBERS);
  expect({ rowLabels: table.rowLabels, columnLabels: table.columnLabels }).toEqual(labels);
});

test("empty cells, NA and NaN are missing", async () => {
  expect((await read(",7,NA\n4,NaN,#N/A")).toArray()).toEqual([
    [NaN, 7, NaN],
    [4, NaN, NaN],
  ]);
  expect((await read("a\n1\n\n3\n\n")).toArray()).toEqual([[1], [NaN], [3]]);
});

test.each(["sample", ""])("wavelengths after the corner %j are a header", async (corner) => {
  expect(
    await read(`${corner},400,410,420,430\n${corner}0,3,1,4,1\n${corner}1,5,9,2,6`),
  ).toMatchObject({ rows: 2, columns: 4 });
});

test("options settle what the file cannot", async () => {
  expect(await read("9,8,7\n1,2,3", { header: true, labels: true })).toMatchObject({
    columnLabels: ["8", "7"],
    rowLabels: ["1"],
  });
  expect((await read("0,1,2\n0.5,1,3", { header: false })).rows).toBe(2);
});

test.each([
  ["1,2\n\n3\n", /line 3: expected 2 cells.*got 1/],
  ["1,2\n3,4,5\n", /line 2: expected 2 cells.*got 3/],
  ['a,"b\nb"\n1,2\n3,oops', /line 4, column 2 \("b\\nb"\): expected a finite number.*got "oops"/],
  ["1,oops,3\n4,5,6", /line 1, column 2.*--header/],
  ["1,2\noops,4\n5,6", /line 2, column 1.*--labels/],
  ["Inf,Inf\n1,2", /line 1, column 1.*got "Inf"/],
  ["1,2\n3,1e999", /got "1e999"/],
  ["1,2\n3,0x10", /got "0x10"/],
  ["1,5;2\n3,5;4", /got "1,5"/],
  ["1.5 2\n3 4", /spaces do not separate/],
  ["5%,1\n6%,2", /no separator or unit/],
  ["400,410,420,430\n0.5,1,3,2", /could be column names or data/],
  ["0,1,2\n0.5,1,3", /could be column names or data/],
  ['1,2\n3,"4', /line 2.*quote/],
  ["Report,,\n1,2,3", /looks like a title/],
  ["a,b\n", /at least one row of numbers/],
  ["", /at least one row of numbers/],
  [Buffer.of(0x50, 0x4b, 3, 4, 0, 0xff), /or text in UTF-8/],
])("refuses %j, and says where", async (content, message) => {
  await expect(read(content)).rejects.toEqual(failure("RPCA_INVALID_FILE", message));
});

test("a file longer than one piece is read whole", async () => {
  const table = await read(
    Array.from({ length: 150_000 }, (_, i) => `é${i},${i},0.5`).join("\r\n"),
  );
  expect([table.rows, table.rowLabels.at(-1)]).toEqual([150_000, "é149999"]);
  expect(table.data.every((value, k) => value === (k % 2 ? 0.5 : k / 2))).toBe(true);
});

test("numbers and labels round-trip exactly", async () => {
  const file = scratch().path("out.csv");
  const label = fc
    .string({ unit: fc.constantFrom(..."a1 ,;\t\n\"'=@-é") })
    .map((text) => text.trim());
  const number = fc.double({ noDefaultInfinity: true });
  const check = async (values, [corner, ...names]) => {
    const labels = { corner, rowLabels: names.slice(0, 2), columnLabels: names.slice(2) };
    await writeMatrix(file, Object.assign(new Matrix(2, 3, Float64Array.from(values)), labels));
    expect(await readMatrix(file, { header: true, labels: true })).toMatchObject({
      data: Float64Array.from(values),
      ...labels,
    });
  };
  const six = (item) => fc.array(item, { minLength: 6, maxLength: 6 });
  await fc.assert(fc.asyncProperty(six(number), six(label), check), { seed: 2, numRuns: 150 });
});

test("a label is never written as a formula", async () => {
  const file = scratch().path("out.csv");
  await writeMatrix(file, Object.assign(new Matrix(1, 2), { columnLabels: ["=1+1", "-3"] }));
  expect(readFileSync(file, "utf8")).toBe("'=1+1,-3\n0,0\n");
});
