// Excel workbooks. A sheet is laid out by the same rules as delimited text.
import { describe, mismatch } from "../errors";
import { decoding, invalidFile } from "./files";
import { type GridRecord, isBlank, isEmpty, isNumeric, toCell } from "./grid/cells";
import { SAMPLE, startBody } from "./grid/start";
import { MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES, requireAtMost } from "./limits";
import type { ReadOptions } from "./options";
import type { Source } from "./source";
import { amend, listed, type Table } from "./table";
import { type Member, withMembers } from "./zip";

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
}

/** A row's number, or the address of a cell that is not empty. */
const ADDRESS =
  /<(?:\w+:)?(?:row\b[^<>]*?\sr=["']()(\d+)|c\b[^<>]*?\sr=["']([A-Z]+)(\d+)[^<>/]*>)/g;
const LONGEST_TAG = 1024;

const columnNumber = (letters: string): number =>
  Buffer.from(letters).reduce((number, code) => 26 * number + code - 64, 0);

/** The library fills in every cell up to the farthest one, so that is looked for first. */
async function checkExtent(source: Source): Promise<void> {
  let [rows, columns, tail] = [1, 1, ""];
  for await (const bytes of source.pieces()) {
    const text = tail + bytes.toString("latin1");
    for (const [, , row, letters = "", cellRow = row] of text.matchAll(ADDRESS) as Iterable<
      (string | undefined)[]
    >) {
      rows = Math.max(rows, Number(cellRow));
      columns = Math.max(columns, columnNumber(letters));
    }
    requireAtMost(source.name, rows * columns, MOST_SHEET_CELLS, "cells in a sheet");
    tail = text.slice(-LONGEST_TAG);
  }
}

async function checkClaims(path: string, members: readonly Member[]): Promise<void> {
  const parts = members.filter(({ name }) => /\.(xml|rels)$/.test(name));
  const size = parts.reduce((total, part) => total + part.size, 0);
  requireAtMost(path, size, MOST_WORKBOOK_BYTES, "bytes in an unpacked workbook");
  for (const part of parts) await part.read(checkExtent);
}

function chooseSheet(path: string, sheets: readonly Sheet[], wanted: ReadOptions["sheet"]): Sheet {
  const names = listed(sheets.map(({ sheet }) => describe(sheet))) ?? "none";
  if (wanted === undefined) {
    const first = sheets.find(({ data }) =>
      data.some((row) => row.some((value) => isNumeric(String(toCell(value))))),
    );
    if (first) return first;
    throw invalidFile(path, "a sheet with numbers", `only ${names}`);
  }
  const chosen =
    sheets.find(({ sheet }) => sheet === wanted) ?? sheets.find((_, k) => k + 1 === Number(wanted));
  if (chosen) return chosen;
  throw mismatch(
    "RPCA_INVALID_OPTION",
    "option sheet",
    `one of ${names}, or a place from 1`,
    describe(wanted),
  );
}

function recordsOf({ data }: Sheet, skip = 0): GridRecord[] {
  return data.slice(skip).map((row, i) => {
    const record = { cells: row.map(toCell), line: skip + i + 1 };
    // A sheet cannot tell a gap from a row of missing entries, and gaps are far more common.
    if (isBlank(record)) return { ...record, cells: [] };
    const [first, ...rest] = record.cells;
    return { ...record, isMarked: String(first).startsWith("#") && rest.every(isEmpty) };
  });
}

export async function readXlsx(source: Source, options: ReadOptions): Promise<Table> {
  const { default: readWorkbook } = await import("read-excel-file/node");
  const bytes = await source.whole();
  await withMembers(source.name, bytes, (members) => checkClaims(source.name, members));
  const { sheets, chosen, records } = await decoding(source.name, "an .xlsx workbook", async () => {
    const all: readonly Sheet[] = await readWorkbook(bytes);
    const one = chooseSheet(source.name, all, options.sheet);
    return { sheets: all, chosen: one, records: recordsOf(one, options.skip) };
  });

  const name = `sheet ${describe(chosen.sheet)}`;
  const sampled = Math.max(
    SAMPLE.leastLines,
    Math.min(SAMPLE.lines, Math.floor(SAMPLE.cells / (chosen.data.at(0)?.length ?? 1))),
  );
  const early = records.splice(0, records.findIndex((record) => !isBlank(record)) + sampled);
  const body = startBody(`${source.name}, ${name}`, early, options);
  for (const record of records) body.add(record);
  const others = listed(
    sheets.filter((other) => other !== chosen).map(({ sheet }) => describe(sheet)),
  );
  return amend(body.finish(), {
    notes: { readAs: others ? `${name}, and not ${others} (--sheet)` : name },
  });
}
