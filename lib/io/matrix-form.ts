// For the formats that hold a matrix and are not edited in place: it is read again, mended and written.
import type { Matrix, Values } from "../linalg/matrix";
import type { Content } from "./files";
import { type Form, lineByLine } from "./origin";
import type { Source } from "./source";
import { amend, type Details, type Table } from "./table";

/**
 * @param ending That of what `write` makes.
 * @param nearest The nearest value that it can hold.
 */
export function rewrittenWhole(
  table: Table,
  ending: string,
  read: (source: Source) => Promise<Table>,
  write: (matrix: Matrix<Values>, details: Details) => Content,
  nearest = (value: number) => (table.data instanceof Float32Array ? Math.fround(value) : value),
): Table {
  const form: Form = {
    ending,
    nearest: (_, value) => nearest(value),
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
