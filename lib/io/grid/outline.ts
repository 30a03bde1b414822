// The shape of the numbers in the first records, against which the lines above them are judged.
import type { ReadOptions } from "../options";
import { upTo } from "../select";
import { type GridRecord, isBlank, isEmpty, isMostlyText, isNumeric } from "./cells";

export type Line = GridRecord<string>;

export interface Outline {
  readonly width: number;
  /** The places of the columns that hold numbers. */
  readonly numeric: readonly number[];
  /** The lines that have the table's width, and a number. */
  readonly rows: readonly Line[];
  /** Whether a line that is a cell short could be the header, and not just a title. */
  readonly allowsShortHeader: boolean;
}

export const hasNumber = ({ cells }: Line): boolean => cells.some(isNumeric);
export const filledCells = ({ cells }: Line): string[] => cells.filter((cell) => !isEmpty(cell));

export const columnsOf = (rows: readonly Line[], width: number): string[][] =>
  upTo(width).map((j) => rows.map(({ cells }) => cells[j]));

/** The table has the width that most lines of numbers have. */
export function outlineOf(records: readonly Line[], { labels }: ReadOptions): Outline {
  const withNumbers = records.filter(hasNumber);
  const unmarked = withNumbers.filter(({ isMarked }) => !isMarked);
  const lines = unmarked.length > 0 ? unmarked : withNumbers;
  const counts = new Map<number, number>();
  for (const { cells } of lines) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).at(0)?.[0];
  const width = commonest ?? records.findLast((record) => !isBlank(record))?.cells.length ?? 0;
  const rows = lines.filter(({ cells }) => cells.length === width);
  const columns = columnsOf(rows, width);
  // A delimiter at the end of each line makes no column.
  const filled = columns.findLastIndex((cells) => !cells.every(isEmpty)) + 1 || width;
  const numeric = upTo(filled).filter((j) => !isMostlyText(columns[j]));
  const startsWithFraction = ({ cells }: Line): boolean =>
    isNumeric(cells[0]) && /[.,]/.test(cells[0]);
  const endsInDelimiter = rows.every(({ cells }) => isEmpty(cells[width - 1]));
  const allowsShortHeader = endsInDelimiter || (labels ?? !rows.some(startsWithFraction));
  return { width, numeric, rows, allowsShortHeader };
}

/** The cells that lie above numbers, if the line can be laid over the table at all. */
export function overNumbers(
  { cells }: Line,
  { width, numeric, allowsShortHeader }: Outline,
): string[] {
  if (cells.length === width - 1) return allowsShortHeader ? [...cells] : [];
  const fits = cells.length >= width && cells.slice(width).every(isEmpty);
  return fits ? numeric.map((j) => cells[j]) : [];
}

export const isTitle = (record: Line, { width }: Outline): boolean =>
  width > 2 && filledCells(record).length === 1 && !hasNumber(record);
