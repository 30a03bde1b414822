// The frame of a report: one file, with no script and nothing to fetch.
import { type Child, clipped, type Html, markup } from "./html";

/** What a report is about. */
export interface Subject {
  /** The input, as the user named it. */
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  readonly rowLabels?: readonly string[];
  readonly columnLabels?: readonly string[];
  readonly frames?: { readonly width: number; readonly height: number; readonly white: number };
  readonly warnings: readonly string[];
  /** How it was read and fitted. */
  readonly facts: readonly (readonly [name: string, value: string])[];
}

/** The content of report.html. */
export type Report = AsyncGenerator<string>;

const LONGEST_CELL = 120;

const STYLE = markup`
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1120px; margin: 0 auto; padding: 24px; overflow-wrap: anywhere }
h1 { font-size: 24px; margin: 0 0 12px }
h2 { font-size: 18px; margin: 32px 0 4px }
.lead { font-size: 17px }
.note, figcaption span, th, dt { color: #566170 }
.note { margin: 0 0 12px }
.warnings { background: #fff4e0; border-left: 4px solid #d98200; padding: 4px 16px }
.warnings h2 { margin: 8px 0 0 }
.figures { display: grid; gap: 16px 24px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)) }
.three { grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)) }
figure { margin: 0 }
figcaption { font-weight: 600; margin: 12px 0 4px }
figcaption span { display: block; font-weight: 400; font-size: 13px }
svg, img { display: block; width: 100% }
svg { font-size: 12px; fill: #566170; overflow: visible }
img { image-rendering: pixelated; outline: 1px solid #d5dae1 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: 3px 16px 3px 0; border-bottom: 1px solid #e6e9ee; min-width: 4em }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 24px }
dd { margin: 0 }
`;

export const rowName = ({ rowLabels, frames }: Subject, row: number): string =>
  rowLabels ? `${rowLabels[row]} (row ${row})` : `${frames ? "frame" : "row"} ${row}`;

export const columnName = ({ columnLabels, frames }: Subject, column: number): string =>
  frames
    ? `pixel (${column % frames.width}, ${Math.floor(column / frames.width)})`
    : (columnLabels?.[column] ?? `column ${column}`);

export const figure = (title: string, note: string, content: Child): Html =>
  markup`<figure><figcaption>${title}<span>${note}</span></figcaption>${content}</figure>`;

export const figures = (items: Child, across: "two" | "three" = "two"): Html =>
  markup`<div class="figures ${across}">${items}</div>`;

export const section = (title: string, note: string, content: Child): Html =>
  markup`<section><h2>${title}</h2><p class="note">${note}</p>${content}</section>\n`;

export function table(header: readonly string[], rows: readonly (readonly string[])[]): Html {
  const line = (cells: readonly string[]): Html =>
    markup`<tr>${cells.map((cell) => markup`<td>${clipped(cell, LONGEST_CELL)}</td>`)}</tr>\n`;
  const names = header.map((name) => markup`<th>${name}</th>`);
  return markup`<div class="scroll"><table><thead><tr>${names}</tr></thead><tbody>${rows.map(line)}</tbody></table></div>`;
}

export async function* page(
  { name, warnings, facts }: Subject,
  lead: string,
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
<p class="lead">${lead}</p>
${sections}${section("Details", "Rows and columns are counted from 0.", markup`<dl>${details}</dl>`)}</body></html>
`.text();
}
