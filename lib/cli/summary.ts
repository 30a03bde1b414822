// What a person reads on standard output.
import type { Table } from "../io/table";
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import { sum } from "../linalg/vector";
import type { Outlier } from "../model/parts";

const SHOWN_OUTLIERS = 5;

export type Fact = readonly [name: string, value: string];

export const short = (value: number): string => String(Number(value.toPrecision(6)));

/** Labels come from the file, and must not be able to steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export function printFacts(facts: readonly Fact[]): void {
  const width = Math.max(...facts.map(([name]) => name.length));
  for (const [name, value] of facts) console.log(`${name.padEnd(width)}  ${printable(value)}`);
}

export const countMissing = (table: Table): number =>
  table.data.length - sum(countObserved(table, "data").lines);

export function inputFact(table: Table, missing: number): Fact {
  const notes = [
    table.columnLabels && "a header",
    table.rowLabels && "a label column",
    missing > 0 && `${missing} missing`,
  ].filter((note) => typeof note === "string");
  return [
    "input",
    `${table.rows} rows × ${table.columns} columns${notes.length > 0 ? `, with ${notes.join(", ")}` : ""}`,
  ];
}

export function outlierFacts(table: Table, outliers: readonly Outlier[], expected: Matrix): Fact[] {
  const share = ((100 * outliers.length) / table.data.length).toFixed(2);
  const strongest = outliers.slice(0, SHOWN_OUTLIERS).map(({ row, column }): Fact => {
    const place = `${table.rowLabels?.[row] ?? `row ${row}`}, ${table.columnLabels?.[column] ?? `column ${column}`}`;
    return [
      "",
      `${place}: ${short(table.get(row, column))}, expected ${short(expected.get(row, column))}`,
    ];
  });
  return [["outliers", `${outliers.length} (${share}% of the entries)`], ...strongest];
}
