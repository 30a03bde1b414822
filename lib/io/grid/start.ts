// From the first records of a text file or a sheet to a body that takes the rest.
import { RpcaError } from "../../errors";
import type { ReadOptions } from "../options";
import { upTo } from "../select";
import { Body, noRows } from "./body";
import {
  type GridRecord,
  isBlank,
  isEmpty,
  isMostlyText,
  isNumeric,
  isText,
  parseLabel,
} from "./cells";
import { findTop, type Top } from "./header";
import { chooseLayout } from "./layout";
import { NumberReader } from "./numbers";

/** How much of a table decides its layout: this many lines, or fewer if they are long. */
export const SAMPLE = { lines: 500, leastLines: 6, cells: 50_000 };

type Column = readonly string[];

/** Any number keeps a column from being left out, but for the first, where labels can be mixed. */
function isTextColumn(column: Column, place: number): boolean {
  const hasWords = column.some((cell) => isText(cell) && /[\p{L}\d]/u.test(cell));
  return hasWords && (place === 0 ? isMostlyText(column) : !column.some(isNumeric));
}

/** R leaves out the cell above the labels, and some programs the delimiter at the end. */
function namesOf(
  path: string,
  { header, width }: Top,
  columns: readonly Column[],
  options: ReadOptions,
): string[] | undefined {
  const names = header?.cells.slice(0, width).map(parseLabel);
  if (!names || names.length === width) return names;
  const [first] = columns;
  if (columns[width - 1].every(isEmpty) && !options.labels) return [...names, ""];
  const isIndex =
    first.every((cell) => /^\s*\d+\s*$/.test(cell)) &&
    (width > 2
      ? new Set(first).size === first.length
      : first.every((cell, i) => Number(cell) === i + 1));
  if (options.labels ?? (isMostlyText(first) || isIndex)) return ["", ...names];
  throw new RpcaError(
    "RPCA_INVALID_FILE",
    `${path}: line ${header?.line ?? 1} is a cell shorter than those below. Say --labels if their first column names the rows, --no-header if it is a title, or --delimiter ";" if their commas are decimal`,
  );
}

/** @param delimiter That of a text file. */
export function startBody(
  path: string,
  records: readonly GridRecord[],
  options: ReadOptions,
  delimiter?: string,
): Body {
  // Semicolons are what spreadsheets use where the decimal mark is a comma.
  const numbers = new NumberReader(options, delimiter !== ";");
  const lines = records.map((record) => ({
    ...record,
    cells: record.cells
      .map(String)
      .map((cell) => (numbers.isMarker(cell) && isText(cell) ? "NA" : cell)),
  }));
  const top = findTop(path, lines, options, delimiter === " ");
  const { width, header } = top;
  const passed = new Set([...top.skipped, ...(header ? [header] : [])].map(({ line }) => line));
  // Below the header, or in a file with nothing above its table, a line of bare delimiters is a row.
  const isSpacer = (record: GridRecord): boolean =>
    isBlank(record) &&
    record.line < (header?.line ?? top.firstLine) &&
    (passed.size > 0 || width === 1);
  const isRest = (record: GridRecord): boolean => !passed.has(record.line) && !isSpacer(record);

  const fitting = lines.filter(
    (record) => isRest(record) && record.cells.length === width && !isBlank(record),
  );
  const rows = fitting.some(({ isMarked }) => !isMarked)
    ? fitting.filter(({ isMarked }) => !isMarked)
    : fitting;
  if (rows.length === 0) throw noRows(path);
  const cells = upTo(width).map((j) => rows.map((record) => record.cells[j]));
  const names = namesOf(path, top, cells, options);
  const layout = chooseLayout(
    path,
    { width, names, cells, isText: cells.map(isTextColumn) },
    options,
  );

  // A sheet's own numbers say nothing about those that it holds as text.
  if (delimiter !== undefined) numbers.learn(layout.values.map((j) => cells[j]));
  if (delimiter === "\t") numbers.doubtPointIn(layout.values.map((j) => cells[j]));

  const notes = { header: header && `line ${header.line}`, ...layout.notes };
  const body = new Body(path, { ...layout, notes }, numbers, options);
  body.skipped.push(...top.skipped.map(({ line }) => line));
  for (const record of records.filter(isRest)) body.add(record);
  return body;
}
