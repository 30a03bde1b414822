// Where a model's columns lie in lines of CSV that come one at a time.
import { chooseDelimiter, delimiterNamed, SPACES } from "../csv/delimiter";
import { RecordSplitter } from "../csv/records";
import { invalidFile } from "../files";
import { NumberReader } from "../grid/numbers";
import { columnPlaces } from "../match";
import type { ReadOptions } from "../options";
import { upTo } from "../select";

export type LineOptions = Pick<ReadOptions, "delimiter" | "decimal" | "missing">;

export interface Expected {
  readonly columns: number;
  readonly columnLabels?: readonly string[];
  readonly columnUnits?: readonly string[];
  /** Whether the values will be taken to logarithms. */
  readonly isUnsigned: boolean;
}

/** What is wrong with one line, beside which the others are still sound. */
export class BadLine extends Error {
  constructor(expected: string, got: string) {
    super(`expected ${expected}, got ${got}`);
  }
}

export interface Layout {
  readonly delimiter: string;
  readonly width: number;
  /** Of the model's columns among the cells. */
  readonly places: readonly number[];
  readonly labelPlace?: number;
  readonly header?: string;
}

const loose = (name: string): string => name.trim().normalize().toLowerCase();

/** A quote must close on its own line, or one stray mark would swallow the lines after it. */
export function split(text: string, delimiter: string): readonly string[] {
  const record = new RecordSplitter("standard input", delimiter).take(text, 0);
  if (record) return record.cells;
  throw new BadLine("a quoted cell to end in a quote", "a stray or missing one");
}

/** From the first line, which may be a header. */
export function layoutFrom(
  text: string,
  number: number,
  { columns, columnLabels }: Expected,
  options: LineOptions,
): Layout {
  const numbers = new NumberReader(options, true);
  const likeliest = chooseDelimiter([text]);
  // Names alone do not show that spaces divide them.
  const delimiter = delimiterNamed(
    options.delimiter ?? (columns > 1 && !text.includes(likeliest) ? SPACES : likeliest),
  );
  const cells = split(text, delimiter);
  const names = new Set(cells.map(loose));
  const isWord = (cell: string): boolean =>
    !/\d/.test(cell) || /\p{L}/u.test(cell.replace(/\de/i, ""));
  const isAllText =
    cells.length >= columns &&
    cells.every((cell) => isWord(cell) && numbers.parse(cell) === undefined);
  const named = columnLabels?.filter((label) => names.has(loose(label))) ?? [];
  const isHeader = named.length === columns || named.some(isWord) || isAllText;
  const header = isHeader ? text : undefined;
  if (isHeader && columnLabels) {
    const places = columnPlaces(`standard input, line ${number}`, cells, columnLabels);
    const labelPlace = upTo(cells.length).find((place) => !places.includes(place));
    return { delimiter, width: cells.length, places, labelPlace, header };
  }
  // A line may end in its delimiter, which must not make a label of its first number.
  const isOpenEnded =
    cells.at(-1)?.trim() === "" &&
    (cells.length === columns + 2 ||
      (cells.length === columns + 1 && (isHeader || numbers.parse(cells[0]) !== undefined)));
  const extra = cells.length - columns - Number(isOpenEnded);
  if (extra === 0 || extra === 1) {
    return {
      delimiter,
      width: cells.length,
      places: upTo(columns + extra).slice(extra),
      labelPlace: extra > 0 ? 0 : undefined,
      header,
    };
  }
  const expected = `${columns} cells, as the model has columns, or a label and those`;
  if (isHeader) {
    throw invalidFile(`standard input, line ${number}`, expected, String(cells.length));
  }
  throw new BadLine(expected, String(cells.length));
}
