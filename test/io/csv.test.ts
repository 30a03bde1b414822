import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readMatrix } from "../../lib";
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
  ["aligned spaces", '  id   a    b\n  "r"  1.5  -2\n  s \t 3e2  .04 \n', both],
  ["spaces and decimal commas", "1,5 -2\n300 0,04", {}],
  ["bars", CLEAN.replaceAll(",", "|"), both],
  ["decimal commas", "1,5;-2\n300;0,04", {}],
  ["quoted decimal commas", '"1,5",-2\n300,"0,04"', {}],
  ["a typographic minus and wide digits", "1.5,−2\n３００,.04", {}],
  ["gzip", gzipSync(CLEAN), both],
  ["UTF-16 without a mark", Buffer.from(CLEAN, "utf16le"), both],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16(), both],
  [
    "Windows-1252",
    Buffer.from(CLEAN.replace("a", "caf\xe9 \x80"), "latin1"),
    { ...both, columnLabels: ["café €", "b"] },
  ],
  ["old Mac line ends", CLEAN.replaceAll("\n", "\r"), both],
  ["a sep line", `sep=;\n${CLEAN.replaceAll(",", ";")}`, both],
  ["a title", `Sales, by region, 2024, final\n${CLEAN}`, both],
  ["a padded title", `Report,,\n,,\n${CLEAN}`, both],
  ["a title above bare numbers", "Sales in 2024\n\n1.5,-2\n3e2,.04", {}],
  ["a title above spaced numbers", "Run 7 of the day\n1.5 -2\n3e2 .04", {}],
  ["details of an export", `Year,2024,\nRows,2,\n\n${CLEAN}`, both],
  ["comments", `# a "note\n;;; 1,2\n% x\n${CLEAN.replace("s,", "// 1,2\ns,")}# end`, both],
  ["a row that is commented out", "1.5,-2\n#7,8\n3e2,.04", {}],
  ["a header in a comment", "# a,b\n1.5,-2\n3e2,.04", { columnLabels: ["a", "b"] }],
  [
    "labels like comments",
    "id,a,b\n#1,1.5,-2\n% up,3e2,.04",
    { ...both, rowLabels: ["#1", "% up"] },
  ],
  ["a code fence", `\`\`\`csv\n${CLEAN}\`\`\`\n`, both],
  ["groups and units", `,Values,\n${CLEAN.replace("\n", "\n,kg,kg\n")}`, both],
  ["a total and a footnote", `${CLEAN}Total,301.5,-1.96\n\nSource: a survey`, both],
  ["a comma after the rows alone", "a,b\n1.5,-2,\n3e2,.04,", { columnLabels: ["a", "b"] }],
  ["an empty first column", CLEAN.replace(/^(?=.)/gm, ","), both],
  ["labels last", "a,b,id\n1.5,-2,r\n3e2,.04,s", both],
  ["a column of remarks", "id,a,note,b\nr,1.5,fine,-2\ns,3e2,,.04", both],
  [
    "a short header apart from repeated labels",
    ";;; note\n\na,b\n\nr,1.5,-2\nr,3e2,.04",
    { ...both, rowLabels: ["r", "r"] },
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

test.each([
  ['"1,234.5","12,000"', ","],
  ["1.234,5;12.000", ";"],
  ["1\u00a0234,5;12 000", ";"],
  ["1'234.5\t12'000", "\t"],
])("thousands are read in %j", async (line, delimiter) => {
  expect((await read(`${line}\n7${delimiter}3`)).toArray()).toEqual([
    [1234.5, 12000],
    [7, 3],
  ]);
});

test("a decimal mark that shows only after the first lines is found, or asked for", async () => {
  const start = "3;1\n".repeat(600);
  expect((await read(`${start}1,5;1.234`)).data.slice(-2)).toEqual(Float64Array.of(1.5, 1234));
  await expect(read(`${start}1,234;1`)).rejects.toEqual(
    failure("RPCA_INVALID_FILE", /line 601.*--decimal/),
  );
});

test("the notes say what was taken, and what was not", async () => {
  const { notes } = await read("Title\nid;a;note;b\n# remark\nr;1,5;ok;NA\ns;;ok;2\nt;1;ok;3");
  expect(notes).toEqual({
    readAs: "decimal commas",
    header: "line 2",
    labels: '"id"',
    missing: "NA, empty cells",
    leftOut: '"note" (text)',
    skipped: "lines 1, 3",
  });
});

test("bare delimiters are a row of missing entries, unless they follow the table", async () => {
  expect(await read("a,b\n,\n1,2\n,\n3,4\n,\n")).toMatchObject({
    data: Float64Array.of(NaN, NaN, 1, 2, NaN, NaN, 3, 4),
    notes: { skipped: "line 6" },
  });
});

test("years are a header even when they are unevenly spaced", async () => {
  expect((await read("land,1990,2000,2005\nr,1,2,4")).columnLabels).toEqual([
    "1990",
    "2000",
    "2005",
  ]);
});

test("a row called Total that is not one is kept, with a doubt", async () => {
  expect(await read(`${CLEAN}Total,7,8`)).toMatchObject({
    rows: 3,
    notes: { doubt: expect.stringMatching(/kept/) },
  });
});

test.each([
  ["a;b\n1.234;2", { decimal: "," }, [[1234, 2]]],
  ["a;b\n1.234;2", { decimal: "." }, [[1.234, 2]]],
  ["value\n1,5\n7,25", { delimiter: ";" }, [[1.5], [7.25]]],
  ['9,9\n"oops\n5,2', { skip: 2 }, [[5, 2]]],
  ["a,b,c\n?,-999,1", { missing: ["?", -999] }, [[NaN, NaN, 1]]],
  ["a,b,c,d\n5%,2,3,4", { columns: ["b", 4] }, [[2, 4]]],
  ["a,b,c,d\n5%,2,3,4", { ignore: ["1-2"] }, [[3, 4]]],
  ["a,b,c\n1,2,3", { labelColumn: "b" }, [[1, 3]]],
  ["Title,,,\n400,410,420,430\n0.5,1,3,2", { header: true }, [[0.5, 1, 3, 2]]],
])("%j is read with %j", async (content, options, rows) => {
  expect((await read(content, options)).toArray()).toEqual(rows);
});

test("another encoding is named, and transposing turns the labels too", async () => {
  const table = await read(Buffer.from("id,\xe4\xe0,b\nr,1,2", "latin1"), {
    encoding: "windows-1251",
    transpose: true,
  });
  expect(table).toMatchObject({ rows: 2, rowLabels: ["да", "b"], columnLabels: ["r"] });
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
  ["a;b\n1,234;2\n5,678;3", /line 2, column 1.*"1,234".*--decimal/],
  ["a;b\n1.234;2\n5.678;3", /line 2, column 1.*"1.234".*--decimal/],
  ["a\tb\n980\t2\n1.020\t3", /line 3, column 1.*"1.020".*--decimal/],
  ["1,5;2,5\n3.5;4", /line 2, column 1.*decimal mark was taken to be ","/],
  ['0.5,"1,23,4"\n1,2', /got "1,23,4"/],
  ["value\n1,5\n7,25", /line 1 is a cell shorter.*--delimiter/],
  ["id,a,b\nr,no,no\ns,1,2", /line 2, column 2.*--missing/],
  ["id,a,b\nr,1\ns,1,2\nt,3,4", /line 2: expected 3 cells/],
  ["r,1\ns,1,2\nt,3,4", /line 1: expected 3 cells.*--skip/],
  ["id,a,b\nr,1,2\ns,3,4\nt", /line 4: expected 3 cells/],
  ["a,b\n1,2\n\nSecond table\n3,4", /line 4: expected one table/],
  [
    Buffer.concat([Buffer.from("é,1\n"), Buffer.from("é,2", "latin1")]),
    /line 2: expected whole text in utf-8.*--encoding/,
  ],
  ["a,b\n1,2,3,4\n5,6,7,8", /line 1: expected 4 cells/],
  ["2019,2020,2021\n5,6,7\n8,9,3", /could be column names or data/],
  ["1,2,4,5,7,8,9,11,12,14,15,17,18\n3,1,4,1,5,9,2,6,5,3,5,8,9", /could be column names or data/],
  ["a,b\n1,10²\n3,4", /got "10²"/],
  ["400,410,420,430\n0.5,1,3,2", /could be column names or data/],
  ["0,1,2\n0.5,1,3", /could be column names or data/],
  ['1,2\n3,"4', /line 2.*quote/],
  ["a,b\n", /at least one row of numbers/],
  ["", /at least one row of numbers/],
  [Buffer.of(0x50, 0x4b, 3, 4, 0, 0xff), /known formats/],
])("refuses %j, and says where", async (content, message) => {
  await expect(read(content)).rejects.toEqual(failure("RPCA_INVALID_FILE", message));
});

const lines = (line) => Array.from({ length: 12 }, (_, i) => line(i, 50 + Math.sin(i))).join("\n");

test.each([
  [
    `sample,400.5,410.2,425.7\n${lines((i, x) => `s${i},${x},${x + 1},${x - 1}`)}`,
    /--header or --no-header/,
  ],
  [`400,410,425\n${lines((_, x) => `${x},${x + 1},${x - 1}`)}`, /--header or --no-header/],
  [`a,b\n${lines((_, x) => `${x},${x}`)}\nc,d\n1,2`, /line 14, column 1.*got "c"/],
])("what could be misread is refused: %#", async (content, message) => {
  await expect(read(content)).rejects.toEqual(failure("RPCA_INVALID_FILE", message));
});

test.each([
  ["timestamp", (i) => 1.7e12 - 1000 * i],
  ["id", (i) => (7 * i) % 12],
  ["Subject", (i) => 101 + i],
])("a column of %s names the rows", async (name, key) => {
  const table = await read(`${name},a,b\n${lines((i, x) => `${key(i)},${x},${-x}`)}`);
  expect(table).toMatchObject({ columns: 2, corner: name });
});
