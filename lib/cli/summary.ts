// What a person reads on the terminal.
import { isFreeForm, type Table } from "../io/table";
import { countObserved } from "../linalg/entries";
import { sum } from "../linalg/vector";

const SHOWN_LABELS = 3;

export type Fact = readonly [name: string, value: string];

export const short = (value: number): string => String(Number(value.toPrecision(6)));

/** Labels come from the file, and must not be able to steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export function warn(warning: string): void {
  console.error(`warning: ${printable(warning)}`);
}

export function printFacts(facts: readonly Fact[]): void {
  const width = Math.max(...facts.map(([name]) => name.length));
  for (const [name, value] of facts) console.log(`${name.padEnd(width)}  ${printable(value)}`);
}

export const countMissing = (table: Table): number =>
  table.data.length - sum(countObserved(table, "data").lines);

/** What was read, and what the reader made of it. */
export function inputFacts(table: Table, missing: number): Fact[] {
  const { rows, columns, rowLabels, columnLabels, notes } = table;
  const taken = (labels: readonly string[] | undefined, from?: string): string | undefined =>
    labels &&
    `${labels.slice(0, SHOWN_LABELS).join(", ")}${labels.length > SHOWN_LABELS ? ", …" : ""}${from ? ` (from ${from})` : ""}`;
  const none = isFreeForm(table) ? "none" : undefined;
  const facts = {
    input: `${rows} rows × ${columns} columns`,
    "read as": notes.readAs,
    header: taken(columnLabels, notes.header) ?? none,
    labels: taken(rowLabels, notes.labels) ?? none,
    missing: missing > 0 ? `${missing}${notes.missing ? ` (${notes.missing})` : ""}` : none,
    "left out": notes.leftOut,
    skipped: notes.skipped,
  };
  return Object.entries(facts).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
}

export function convergedFact(fit: {
  converged: boolean;
  stopReason: string;
  iterations: number;
}): Fact {
  const count = `${fit.iterations} iteration${fit.iterations === 1 ? "" : "s"}`;
  return ["converged", `${fit.converged ? "yes" : "no"} (${fit.stopReason}, ${count})`];
}
