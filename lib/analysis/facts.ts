// What a person is told of an analysis, on the terminal and in the report.
import { shapeText } from "../io/shape";
import type { ModelData } from "../model/format";
import type { Input } from "./input";

const SHOWN_LABELS = 3;

export type Fact = readonly [name: string, value: string];

export const short = (value: number): string =>
  String(
    Math.abs(value) >= 1e6 && Math.abs(value) < 1e15
      ? Math.round(value)
      : Number(value.toPrecision(6)),
  );

/** What was read, and what the reader made of it. */
export function inputFacts(input: Input): Fact[] {
  const { rows, columns, array, notes } = input;
  const missing = input.countMissing();
  const { rowLabels, columnLabels } = input.labels;
  const taken = (labels: readonly string[] | undefined, from?: string): string | undefined =>
    labels &&
    `${labels.slice(0, SHOWN_LABELS).join(", ")}${labels.length > SHOWN_LABELS ? ", …" : ""}${from ? ` (from ${from})` : ""}`;
  const none = input.isFreeForm ? "none" : undefined;
  const facts = {
    input: `${rows} rows × ${columns} column${columns === 1 ? "" : "s"}`,
    shape: array && `${shapeText(array.shape)}, with observations along axis ${array.axis}`,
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

export function seasonFacts({ series }: ModelData): Fact[] {
  if (!series) return [];
  const { period, longPeriod } = series;
  return [
    [
      "season",
      period ? `${period} rows${longPeriod ? `, within one of ${longPeriod}` : ""}` : "none",
    ],
  ];
}
