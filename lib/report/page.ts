// The frame of a report: one file, with no script and nothing to fetch.
import type { Frames } from "../io/table";
import { type Child, clipped, type Html, markup } from "./html";
import { STYLE } from "./style";

/** What a person calls the parts of the input. */
export interface Names {
  /** With its line in the file. */
  row(row: number): string;
  column(column: number): string;
  /** The shortest name. */
  label(kind: "row" | "column", index: number): string;
  cell(row: number, column: number): string;
  /** As `cell`, but without the channel of a colour pixel. */
  pixel(row: number, column: number): string;
  /** A sentence on where their numbers start. */
  readonly counting: string;
}

/** What a report is about. */
export interface Subject {
  /** The input, as the user named it. */
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  readonly names: Names;
  readonly frames?: Frames;
  readonly warnings: readonly string[];
  /** How it was read and fitted. */
  readonly facts: readonly (readonly [name: string, value: string])[];
}

/** The content of report.html. */
export type Report = AsyncGenerator<string>;

const LONGEST_CELL = 120;

export const figure = (title: string, note: string, content: Child): Html =>
  markup`<figure><figcaption>${title}<span>${note}</span></figcaption>${content}</figure>`;

export const figures = (items: Child, across: "two" | "three" = "two"): Html =>
  markup`<div class="figures ${across}">${items}</div>`;

export const section = (title: string, note: string, content: Child): Html =>
  markup`<section><h2>${title}</h2><p class="note">${note}</p>${content}</section>\n`;

export function table(
  header: readonly string[],
  rows: readonly (readonly (string | Html)[])[],
): Html {
  const line = (cells: readonly (string | Html)[]): Html =>
    markup`<tr>${cells.map((cell) => markup`<td>${typeof cell === "string" ? clipped(cell, LONGEST_CELL) : cell}</td>`)}</tr>\n`;
  const names = header.map((name) => markup`<th>${name}</th>`);
  return markup`<div class="scroll"><table><thead><tr>${names}</tr></thead><tbody>${rows.map(line)}</tbody></table></div>`;
}

export async function* page(
  { name, names, warnings, facts }: Subject,
  lead: readonly string[],
  sections: Child,
): Report {
  const items = warnings.map((warning) => markup`<li>${warning}</li>`);
  const details = facts.map(([term, value]) => markup`<dt>${term}</dt><dd>${value}</dd>`);
  yield await markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Robust PCA of ${name}</title><style>${STYLE}</style></head><body>
<h1>Robust PCA of ${name}</h1>
${items.length > 0 && markup`<section class="warnings"><h2>Read this first</h2><ul>${items}</ul></section>`}
${lead.map((sentences) => markup`<p class="lead">${sentences}</p>`)}
${sections}${section("Details", names.counting, markup`<dl>${details}</dl>`)}</body></html>
`.text();
}
