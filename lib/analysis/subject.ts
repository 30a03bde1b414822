import { basename, resolve } from "node:path";
import type { Subject } from "../report/page";
import { type Fact, inputFacts } from "./facts";
import type { Input } from "./input";

/** What a report says of its input. It names the file alone, since reports get passed around. */
export function subjectOf(
  input: Input,
  warnings: readonly string[],
  facts: readonly Fact[],
): Subject {
  const { path, rows, columns, names, frames, notes } = input;
  return {
    name: path === "-" ? "standard input" : basename(resolve(path)),
    ...{ rows, columns, names, frames },
    warnings: [...(notes.doubt ? [notes.doubt] : []), ...warnings],
    facts: [...inputFacts(input), ...facts],
  };
}
