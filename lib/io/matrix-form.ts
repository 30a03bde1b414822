// For the formats that hold a matrix and are not edited in place: it is read again, mended and written.
import type { Matrix, Values } from "../linalg/matrix";
import type { Content } from "./files";
import { type Form, lineByLine } from "./origin";
import type { Source } from "./source";
import { amend, type Labels, type Table } from "./table";

/** @param ending That of what `write` makes. */
export function rewrittenWhole(
  table: Table,
  ending: string,
  read: (source: Source) => Promise<Table>,
  write: (matrix: Matrix<Values>, labels: Labels) => Content,
): Table {
  const isFloat = table.data instanceof Float32Array;
  const form: Form = {
    ending,
    nearest: (_, value) => (isFloat ? Math.fround(value) : value),
    async *rewrite(source, { edits }) {
      const whole = await read(source);
      for (const { line, cells } of edits) {
        for (const { field, value } of cells) whole.row(line - 1)[field] = value;
      }
      yield* write(whole, whole);
    },
  };
  return amend(table, { origin: lineByLine(form) });
}
