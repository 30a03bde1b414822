// JSON, workbooks, Parquet and arrays come back in their own formats.
import { readFileSync } from "node:fs";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { parquetWriteBuffer } from "hyparquet-writer";
import readWorkbook from "read-excel-file/node";
import { expect, test } from "vitest";
import { Matrix, readMatrix, writeMatrix } from "../../lib";
import { DECODERS, ENCODERS, nearestOf } from "../../lib/io/number-types";
import { expectClose } from "../support/expect";
import { fixture, scratch } from "../support/files";
import { npyBytes } from "../support/npy";
import { range } from "../support/rows.mjs";
import { unzipped, zipped } from "../support/zip";
import { csv, damaged, NAMES, repair, sound } from "./tables";

const named = (row, cell = (value) => value) =>
  Object.fromEntries(NAMES.map((name, j) => [name, cell(row[j])]));
const records = (table, cell) => table.map((row, i) => ({ area: `é${i}`, ...named(row, cell) }));
const lines = (values) => values.map((value) => `${JSON.stringify(value)}\r\n`).join("");
const columns = (table, arrange) =>
  Object.fromEntries(NAMES.map((name, j) => [name, arrange(table.map((row) => row[j]))]));

test.each([
  ["records", (table) => JSON.stringify(records(table), null, 2)],
  ["JSON Lines", (table) => `\uFEFF${lines(records(table))}`],
  ["lines of rows", (table) => lines([NAMES, ...table])],
  ["rows", (table) => JSON.stringify(table)],
  ["split", (table) => JSON.stringify({ columns: NAMES, index: range(table.length), data: table })],
  ["columns", (table) => JSON.stringify(columns(table, (cells) => ({ ...cells })))],
  [
    "a key for each day",
    (table) =>
      JSON.stringify({
        meta: { of: "x" },
        days: Object.fromEntries(table.map((row, i) => [`day ${i}`, named(row)])),
      }),
  ],
  [
    "columns in a reply",
    (table) =>
      JSON.stringify({ at: 1, units: { a: "m" }, hourly: columns(table, (cells) => cells) }),
  ],
  ["arrays of columns", (table) => JSON.stringify(columns(table, (cells) => cells))],
  ["a reply", (table) => JSON.stringify([{ page: 1 }, records(table)], null, "\t")],
  ["nested keys", (table) => lines(table.map((row, id) => ({ id, tags: [1], got: named(row) })))],
  [
    "strings",
    (table) =>
      lines(records(table, (value) => (Number.isNaN(value) ? "" : `$${value.toFixed(2)}`))),
  ],
  ["Python's NaN", (table) => lines(records(table)).replace("null", "NaN")],
  [
    "a key that is lacking",
    (table) =>
      JSON.stringify(
        records(table).map(({ e, ...rest }) => ({ ...rest, e: e || undefined })),
        null,
        1,
      ),
  ],
  [
    "an object that is null",
    (table) => lines(records(table).map(({ e, ...rest }) => ({ ...rest, more: e ? { e } : null }))),
  ],
])("JSON comes back whole: %s", async (_, file) => {
  for (const rows of [24, 510]) {
    const { text, summary } = await repair("in.json", file(damaged(rows)));
    expect([summary.rows, summary.columns, text]).toEqual([rows, 8, file(sound(rows))]);
  }
});

/** The other reader fails on a chart. */
async function cellsOf(bytes) {
  const parts = await unzipped(bytes);
  parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(/<sheet name="Chart"[^>]*>/, "");
  return (await readWorkbook(await zipped(parts))).at(-1).data;
}

test("a workbook keeps its other parts, its formats and its formulas, and marks what changed", async () => {
  const input = readFileSync(fixture("xlsx/mend.xlsx"));
  const { bytes, changes, summary } = await repair("in.xlsx", input);
  expect([summary.outlierCount, changes.map(({ cell }) => cell)]).toEqual([2, ["D8", "G17"]]);
  const expected = sound().map((row, i) => [
    `=Area ${i}`,
    row[0] * (i === 9 ? 10 : 1),
    ...row.slice(1),
  ]);
  expect(await cellsOf(bytes)).toEqual([["Area", ...NAMES], ...expected]);

  const [before, after] = await Promise.all([input, bytes].map(unzipped));
  const sheet = "xl/worksheets/sheet2.xml";
  expect(
    Object.keys(before)
      .filter((name) => before[name] !== after[name])
      .sort(),
  ).toEqual(["xl/styles.xml", sheet]);
  expect(after[sheet].match(/<f>.*?<\/f>/g)).toEqual(before[sheet].match(/<f>.*?<\/f>/g));
  const listOf = (list, item) =>
    new RegExp(`<${list} .*</${list}>`)
      .exec(after["xl/styles.xml"])[0]
      .split(`<${item}`)
      .slice(list === "fills" ? 2 : 1);
  const looks = ["D8", "G17", "D9"].map((cell) => {
    const style = listOf("cellXfs", "xf ")[
      new RegExp(`r="${cell}" s="(\\d+)"`).exec(after[sheet])[1]
    ];
    return [
      /numFmtId="\d+" fontId="\d+"/.exec(style)[0],
      /rgb="(\w+)"/.exec(listOf("fills", "fill")[/fillId="(\d+)"/.exec(style)[1]])?.[1],
    ];
  });
  expect(looks).toEqual(["FFFFC7CE", "FFFFEB9C", undefined].map((fill) => [looks[2][0], fill]));
});

/** As the barest writers make them: prefixes, no addresses, no styles. */
function bareWorkbook(rows) {
  const cell = (value) =>
    typeof value === "string"
      ? `<x:c t="inlineStr"><x:is><x:t>${value}</x:t></x:is></x:c>`
      : Number.isNaN(value)
        ? "<x:c/>"
        : `<x:c><x:v>${value}</x:v></x:c>`;
  return zipped({
    "xl/workbook.xml":
      '<x:workbook><x:sheets><x:sheet name="A" r:id="one"/></x:sheets></x:workbook>',
    "xl/_rels/workbook.xml.rels":
      '<Relationships><Relationship Id="one" Type="/worksheet" Target="/xl/a.xml"/></Relationships>',
    "xl/a.xml": `<x:worksheet><x:sheetData>${rows.map((row) => `<x:row>${row.map(cell).join("")}</x:row>`).join("")}</x:sheetData></x:worksheet>`,
  });
}

test("a number that a sheet holds as text stays text", async () => {
  const rows = damaged().map((row) =>
    row.map((value, j) => (j === 2 ? `${value.toFixed(2)} kg` : value)),
  );
  const { file, bytes } = await repair("in.xlsx", await bareWorkbook([NAMES, ...rows]));
  expect((await readMatrix(file)).toArray()).toEqual(sound());
  const parts = await unzipped(bytes);
  expect(parts["xl/a.xml"]).toContain('<x:c r="C19" t="inlineStr"><x:is><x:t>17.25 kg<');
  expect(parts["xl/workbook.xml"]).toContain('<x:calcPr fullCalcOnLoad="1"/></x:workbook>');
});

const arrayBuffer = (bytes) => new Uint8Array(bytes).buffer;

test("Parquet keeps its schema, its row groups and the columns that are not read", async () => {
  const input = readFileSync(fixture("parquet/mend.parquet"));
  const { bytes, changes } = await repair("in.parquet", input);
  const outline = (file) => {
    const { schema, key_value_metadata, row_groups } = parquetMetadata(arrayBuffer(file));
    return [schema, key_value_metadata, row_groups.map(({ num_rows }) => num_rows)];
  };
  expect([changes.length, outline(bytes)]).toEqual([8, outline(input)]);
  const rows = await parquetReadObjects({ file: arrayBuffer(bytes), compressors });
  expect(rows.map((row) => NAMES.map((name) => Number(row[name])))).toEqual(
    sound().map((row) =>
      row.map((value, j) => (j === 5 || j === 6 ? value : Math.round(100 * value))),
    ),
  );
  expect(rows.map(({ name, tags }) => [name, tags])).toEqual(
    range(24).map((i) => [`r${i}`, [BigInt(i), 2n ** 60n + BigInt(i)]]),
  );
});

const LONG_NAMES = ["area", "code", "year", "output"];
const longLines = (table) =>
  table.flatMap((row, i) =>
    row.flatMap((value, j) => (Number.isNaN(value) ? [] : [[`é ${i}`, `c${i}`, 2001 + j, value]])),
  );
const asObject = (cells) => Object.fromEntries(LONG_NAMES.map((name, k) => [name, cells[k]]));

test.each([
  ["in.csv", (all) => [LONG_NAMES, ...all].join("\r\n")],
  ["in.jsonl", (all) => lines(all.map(asObject))],
  ["in.json", (all) => JSON.stringify(all.map(asObject))],
  ["in.xlsx", (all) => bareWorkbook([LONG_NAMES, ...all])],
  [
    "in.parquet",
    (all) =>
      Buffer.from(
        parquetWriteBuffer({
          columnData: LONG_NAMES.map((name, k) => ({ name, data: all.map((cells) => cells[k]) })),
        }),
      ),
  ],
])("the long table %s gains a line only when asked", async (name, file) => {
  const input = await file(longLines(damaged()));
  const present = longLines(sound()).filter((_, k) => k !== 21 * 8 + 4);
  for (const [addLines, expected] of [
    [false, present],
    [true, [...present, ["é 21", "c21", 2005, 602]]],
  ]) {
    const repaired = await repair(name, input, { addLines });
    const asLines = await readMatrix(repaired.file, { labelColumn: "code" });
    expect(asLines.toArray().map((row, i) => [asLines.rowLabels[i], ...row])).toEqual(
      expected.map((cells) => cells.slice(1)),
    );
    if (typeof input === "string") expect(repaired.text).toBe(file(expected));
  }
});

test("a panel of several measures is mended in its lines, and so are new lines for its model", async () => {
  const file = (table) =>
    [
      "firm,year,sales,staff",
      ...table.flatMap((row, i) =>
        range(4).map((j) => [`f${i}`, 2001 + j, row[j], row[4 + j] || ""]),
      ),
    ].join("\n");
  const { text, summary, model } = await repair("in.csv", file(damaged()));
  expect([summary.rows, summary.columns, text]).toEqual([24, 8, file(sound())]);
  const [before, after] = [damaged(), sound()].map((table) => file([table[17]]));
  expect((await repair("new.csv", before, { model })).text).toBe(after);

  const asLines = await repair("in.csv", file(sound()), { long: false });
  expect((await repair("new.csv", file(sound()), { model: asLines.model })).summary).toMatchObject({
    rows: 96,
    columns: 3,
  });
});

const matrixOf = (table) => new Matrix(table.length, 8, Float64Array.from(table.flat()));
const counts = (table) => table.map((row) => row.map((value) => Math.round(100 * value)));

test.each([
  [[">i4"], {}],
  [["<u8", true], {}],
  [["<f4"], { ignore: [1], transpose: true }],
])("an array keeps its type and order: %j, %j", async (how, settings) => {
  const file = (table) =>
    npyBytes(matrixOf(counts(table).map((row) => row.map((value) => value || 0))), ...how);
  const { bytes } = await repair("in.npy", file(damaged()), { ...settings, missing: [0] });
  expect(bytes).toEqual(file(sound()));
});

test.each([false, true])(
  "a file that is streamed is mended too; in Fortran's order: %s",
  async (fortran) => {
    const [before, after] = [damaged(150_000), sound(150_000)].map((table) =>
      matrixOf(counts(table)),
    );
    const { file, summary } = await repair("in.npy", npyBytes(before, "<f8", fortran), {
      memory: "50M",
    });
    expect(summary.input.readAs).toMatch(/a stream/);
    expectClose(await readMatrix(file), after, 1e-6);
  },
);

test("an archive keeps its other arrays, and Matrix Market stays that", async () => {
  const other = npyBytes(new Matrix(1, 1));
  const archive = await repair(
    "in.npz",
    await zipped({ "m.npy": npyBytes(matrixOf(damaged())), "n.npy": other }),
  );
  expect((await unzipped(archive.bytes))["n.npy"]).toBe(String(other));
  const path = scratch().path("in.mtx");
  await writeMatrix(path, await readMatrix(scratch().write("in.csv", csv(damaged()))));
  const market = await repair("in.mtx", readFileSync(path));
  expect(await readMatrix(market.file)).toMatchObject({ format: "mtx", columnLabels: NAMES });
  for (const { file } of [archive, market]) {
    expect((await readMatrix(file)).toArray()).toEqual(
      sound().map((row) => row.map((value) => expect.closeTo(value, 5))),
    );
  }
});

test("every half-precision number is written as itself, and each type holds what is nearest", () => {
  const view = new DataView(new ArrayBuffer(8));
  for (const bits of range(0x7c00)) {
    view.setUint16(0, bits);
    ENCODERS.f2(view, 2, DECODERS.f2(view, 0, false), false);
    if (view.getUint16(2) !== bits) expect.fail(`${bits}`);
  }
  const nearest = [
    ["u1", 300],
    ["u1", -4],
    ["i1", -200],
    ["i2", 4e4],
    ["b1", 0.7],
    ["f2", 1e9],
    ["u8", 1e30],
  ];
  expect(nearest.map(([type, value]) => nearestOf(type, value))).toEqual([
    255,
    0,
    -128,
    32767,
    1,
    65504,
    2 ** 64 - 4096,
  ]);
});
