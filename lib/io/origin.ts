// Where each entry of a table lies in its file, and how that file is written again with new values.
import type { Content } from "./files";
import type { Source } from "./source";

export interface Place {
  /** From 1: a line of text, a row of a sheet, a record. Below 0 for a pair that has no line. */
  readonly line: number;
  /** From 0, among all the cells of the line. */
  readonly field: number;
}

export interface CellEdit {
  readonly field: number;
  /** NaN where the file has no number. */
  readonly old: number;
  readonly value: number;
}

export interface LineEdits {
  readonly line: number;
  /** In the order of their fields. */
  readonly cells: readonly CellEdit[];
}

/** A line for a long table. Its other cells are empty. */
export interface NewLine {
  /** For each field that names the pair, the line to copy it from. */
  readonly copies: ReadonlyMap<number, number>;
  readonly cells: readonly CellEdit[];
}

export interface Additions {
  /** The table's last line. */
  readonly after: number;
  /** The lines that any are copied from. */
  readonly templates: ReadonlySet<number>;
  readonly lines: Iterable<NewLine>;
}

export interface Mending {
  /** In the order of their lines. */
  readonly edits: Iterable<LineEdits>;
  readonly additions?: Additions;
}

/** What one format knows of a file that it has read. */
export interface Form {
  /** What a person calls a line of it. Arrays have none: their users count from 0. */
  readonly unit?: "line" | "row" | "record";
  /** Of the file that is written. */
  readonly ending: string;
  /** A place as the format's own programs write it, if not by line and column. */
  readonly address?: (place: Place) => string;
  /** Whether the file computes this cell, so that it must not be written over. */
  readonly isComputed?: (place: Place) => boolean;
  /** What the user should know of the file that is written. */
  readonly caveat?: string;
  /** The nearest value that a field can hold. */
  readonly nearest?: (field: number, value: number) => number;
  /** The file again, from its bytes. */
  readonly rewrite: (source: Source, mending: Mending) => Content;
}

/** Text where a number belongs. The matrix has a gap there. */
export interface Word {
  readonly text: string;
  /** False for one that says something, as "<0.5" does, and so must stay. */
  readonly isWrong: boolean;
}

export interface Origin {
  /** What the file's lines became. */
  readonly linesAre: "rows" | "columns" | "entries";
  /** Undefined for a column that the file lacks. */
  readonly placeOf: (row: number, column: number) => Place | undefined;
  readonly wordAt?: (place: Place) => Word | undefined;
  /** Whether a cell is a code, a time or part of a row of totals, and so no measurement to mend. */
  readonly isExempt?: (place: Place) => boolean;
  /** The currency or unit that a field's numbers are written with, or "". */
  readonly unitOf?: (field: number) => string;
  /** For a long table. */
  readonly pairs?: Omit<Additions, "lines"> & { copiesFor(line: number): NewLine["copies"] };
  readonly form?: Form;
}

export const lineByLine = (form: Form): Origin => ({
  linesAre: "rows",
  placeOf: (row, field) => ({ line: row + 1, field }),
  form,
});

/** For a table whose entry at (row, column) was at `before(row, column)`. */
export const rearranged = (
  origin: Origin | undefined,
  before: (row: number, column: number) => readonly [row: number, column: number] | undefined,
): Origin | undefined =>
  origin && {
    ...origin,
    placeOf: (row, column) => {
      const earlier = before(row, column);
      return earlier && origin.placeOf(...earlier);
    },
  };

export function turned(origin: Origin | undefined): Origin | undefined {
  if (!origin) return undefined;
  const linesAre = ({ rows: "columns", columns: "rows", entries: "entries" } as const)[
    origin.linesAre
  ];
  return { ...origin, linesAre, placeOf: (row, column) => origin.placeOf(column, row) };
}

/** The last of some rising numbers that is at most `wanted`, or -1. */
export function lastUpTo(rising: readonly number[], wanted: number): number {
  let [low, high] = [-1, rising.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= wanted) low = middle;
    else high = middle;
  }
  return low;
}
