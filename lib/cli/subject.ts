import { basename, resolve } from "node:path";
import type { Table } from "../io/table";
import type { Subject } from "../report/page";
import { countMissing, type Fact, inputFacts } from "./summary";

/** What a report says of its input. It names the file alone, since reports get passed around. */
export function subjectOf(
  input: string,
  table: Table,
  warnings: readonly string[],
  facts: readonly Fact[],
): Subject {
  const { rows, columns, rowLabels, columnLabels, frames, notes } = table;
  return {
    name: input === "-" ? "standard input" : basename(resolve(input)),
    ...{ rows, columns, rowLabels, columnLabels, frames },
    warnings: [...(notes.doubt ? [notes.doubt] : []), ...warnings],
    facts: [...inputFacts(table, countMissing(table)), ...facts],
  };
}
