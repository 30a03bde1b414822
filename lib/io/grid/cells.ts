// What a cell of a text file, a sheet or a Parquet file holds.
import { isDate } from "node:util/types";
import { looksLikeNumber, MISSING } from "./numbers";

export type Cell = string | number;

export interface GridRecord<T extends Cell = Cell> {
  readonly cells: readonly T[];
  /** From 1, as in an editor. */
  readonly line: number;
  /** Whether it starts as a comment does. A label can, too. */
  readonly isMarked?: boolean;
}

/** Meant as a number, though not one that can be used: "Inf", "$3", "12%", "(4)", "<0.5". */
const NUMBER_LIKE = /^([+\-−(]|[<>≤≥]=?)?(inf(inity)?|[$€£]?\s?\d[\d,.'\s]*(e[+-]?\d+)?[%€)-]?)$/i;
const DOTTED_DATE = /^\d{1,4}\.\d{1,2}\.\d{2,4}( [\d.]+)?$/;
/** A spreadsheet runs a cell that starts like this as a formula. */
const FORMULA = /^'*[=+\-@]/;

export const isEmpty = (cell: Cell): boolean => typeof cell === "string" && cell.trim() === "";

export const isWhole = (cell: string): boolean => /^\s*\d+\s*$/.test(cell);

export const isBlank = ({ cells }: GridRecord): boolean => cells.every(isEmpty);

/** Whether a cell is meant as a number. */
export function isNumeric(cell: string): boolean {
  const text = cell.trim();
  return looksLikeNumber(text) || (NUMBER_LIKE.test(text) && !DOTTED_DATE.test(text));
}

/** Whether a cell can only be a name or a label. */
export const isText = (cell: string): boolean => !isNumeric(cell) && !MISSING.test(cell.trim());

export const countOf = <T>(items: readonly T[], test: (item: T) => boolean): number =>
  items.reduce((count, item) => (test(item) ? count + 1 : count), 0);

export function isMostlyText(cells: readonly string[]): boolean {
  const texts = countOf(cells, isText);
  return texts > 0 && texts > countOf(cells, isNumeric);
}

/** A value that a library has decoded, as a cell. */
export function toCell(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "string") return value;
  if (typeof value === "boolean") return Number(value);
  // As text, a long identifier keeps all its digits.
  if (typeof value === "bigint") {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (!isDate(value)) return "";
  // Databases have infinite dates.
  return Number.isNaN(value.getTime())
    ? "no date"
    : value.toISOString().replace(/(T00:00:00)?(\.000)?Z$/, "");
}

/** Keeps a spreadsheet from running a label as a formula. */
export const guardLabel = (label: string): string =>
  FORMULA.test(label.trim()) && !/^[+-][\d.]+(e[+-]?\d+)?$/i.test(label)
    ? `'${label.trim()}`
    : label;

/** Drops the spaces around a label, and undoes the guard against formulas. */
export function parseLabel(cell: Cell): string {
  const label = String(cell).trim();
  return label.startsWith("'") && FORMULA.test(label) ? label.slice(1) : label;
}

/** A copy. A slice of a string would keep the whole piece of the file that it came from in memory. */
export const detached = (text: string): string => ` ${text}`.slice(1);
