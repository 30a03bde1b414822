// A file that is read as its entries alone, because the cells that it does not list are missing.
import { Matrix } from "../../linalg/matrix";
import { type Compressed, placeOf } from "../../linalg/sparse/compressed";
import type { Content } from "../files";
import { MOST_LABELS, requireAtMost, requireSize } from "../limits";
import type { Reading } from "../options";
import type { Form, Origin } from "../origin";
import { type Details, Table } from "../table";
import { EntryList } from "./entry-list";

/** Whether a matrix of this shape, with so many entries listed, is held as those alone. Refuses one too large for either. */
export function staysSparse(
  path: string,
  { rows, columns }: Pick<Compressed, "rows" | "columns">,
  listed: number,
  { prefersSparse, maxEntries }: Pick<Reading, "prefersSparse" | "maxEntries">,
): boolean {
  const isSparse = prefersSparse?.(rows * columns, listed) ?? false;
  requireSize(path, rows, columns, maxEntries ?? (isSparse ? Infinity : undefined));
  if (isSparse) requireAtMost(path, Math.max(rows, columns), MOST_LABELS, "rows or columns");
  return isSparse;
}

/** For a format in which a cell that is not listed is zero: the options, as far as they let it stay sparse. */
export function whereZeroIsMissing(options: Reading): Reading {
  const { missing = [], columns, ignore } = options;
  const isMissing = missing.some((mark) => String(mark).trim() !== "" && Number(mark) === 0);
  return isMissing && !columns && !ignore ? options : { ...options, prefersSparse: undefined };
}

export const sparseTable = (listed: Compressed, details: Details): Table =>
  new Table(new Matrix(0, 0), { ...details, listed });

/** For a format that is not edited in place: its entries are mended, and written again. */
export function rewrittenEntries(
  path: string,
  listed: Compressed,
  {
    write,
    ...form
  }: Pick<Form, "ending" | "nearest"> & { write: (entries: Compressed) => Content },
): Origin {
  const { rows, starts, positions, values } = listed;
  return {
    linesAre: "entries",
    placeOf: (row, field) => ({
      line: placeOf(listed, row, field) < 0 ? -1 - row : row + 1,
      field,
    }),
    pairs: { after: rows, templates: new Set(), copiesFor: (line) => new Map([[0, -line]]) },
    form: {
      ...form,
      rewrite(_, { edits, additions }) {
        const list = new EntryList(path, listed);
        for (let i = 0; i < rows; i++) {
          for (let at = starts[i]; at < starts[i + 1]; at++) list.add(i, positions[at], values[at]);
        }
        for (const { line, cells } of edits) {
          for (const { field, value } of cells) list.add(line - 1, field, value);
        }
        for (const { copies, cells } of additions?.lines ?? []) {
          const [line] = copies.values();
          for (const { field, value } of cells) list.add(line - 1, field, value);
        }
        return write(list.finish((_, mended) => mended));
      },
    },
  };
}
