// Delimited text again, with new values in some cells and every other byte as it was.
import { changedSinceRead } from "../files";
import type { Body } from "../grid/body";
import { Speller } from "../grid/spelling";
import type { CellEdit, Form } from "../origin";
import { Codec, type RawText } from "../text/raw";
import { type RecordEditor, rewriteRecords } from "../text/rewrite";
import { SPACES } from "./delimiter";

/** A cell with its quotes and the spaces around it. */
type Span = readonly [start: number, end: number];

const QUOTED = / *"(?:[^"]+|"")*"?/y;
const SPACED_CELL = /"[^"]*"(?:"[^"]*")*|"|[^ \t\ufeff]+/g;

/** Where the cells are that `RecordSplitter` gives. Undefined while a quote is open. */
function spansOf(text: string, delimiter: string): Span[] | undefined {
  if (delimiter === SPACES) {
    const cells = [...text.matchAll(SPACED_CELL)];
    return cells.some(([cell]) => cell === '"')
      ? undefined
      : cells.map(({ index, 0: cell }) => [index, index + cell.length]);
  }
  const spans: Span[] = [];
  const hasQuotes = text.includes('"');
  for (let start = text.startsWith("\ufeff") ? 1 : 0; start <= text.length;) {
    QUOTED.lastIndex = start;
    const quoted = (hasQuotes && QUOTED.exec(text)?.[0]) || "";
    if (quoted.split('"').length % 2 === 0) return undefined;
    const found = text.indexOf(delimiter, start + quoted.length);
    const end = found < 0 ? text.length : found;
    spans.push([start, end]);
    start = end + delimiter.length;
  }
  return spans;
}

const isQuoted = (cell: string): boolean => /^ *"/.test(cell);
const unquoted = (cell: string): string => (isQuoted(cell) ? cell.trim().slice(1, -1) : cell);

class CellEditor implements RecordEditor {
  constructor(
    private readonly path: string,
    private readonly body: Body,
    private readonly speller: Speller,
    private readonly delimiter: string,
  ) {}

  isWhole({ text }: RawText): boolean {
    return !text.includes('"') || spansOf(text, this.delimiter) !== undefined;
  }

  edit(record: RawText, { cells }: { cells: readonly CellEdit[] }): string {
    const spans = this.#spansOf(record);
    const cellAt = (field: number): string => record.text.slice(...spans[field]);
    let quotesAll: boolean | undefined;
    return record.with(
      cells.map(({ field, old, value }) => {
        const [[start, end], cell] = [spans[field], cellAt(field)];
        if (Number.isNaN(old)) quotesAll ??= this.#quotesAll(cellAt);
        else if (this.body.reader.parse(unquoted(cell), field) !== old) {
          throw changedSinceRead(this.path);
        }
        const needsQuotes = isQuoted(cell) || (Number.isNaN(old) && quotesAll === true);
        return { start, end, text: this.#spell(field, value, cell, needsQuotes) };
      }),
    );
  }

  compose: RecordEditor["compose"] = ({ copies, cells }, templates) => {
    const [model] = [...copies.values()].flatMap((line) => templates.get(line) ?? []);
    const spans = this.#spansOf(model);
    const quotesAll = this.#quotesAll((field) => model.text.slice(...spans[field]));
    const line = spans.map((): string => (this.delimiter === SPACES ? "NA" : ""));
    for (const [field, from] of copies) {
      const template = templates.get(from) ?? model;
      line[field] = template.raw(...this.#spansOf(template)[field]);
    }
    for (const { field, value } of cells) {
      line[field] = model.codec.encode(this.#spell(field, value, "", quotesAll));
    }
    return line.join(model.codec.encode(this.delimiter));
  };

  #spansOf({ text }: RawText): Span[] {
    const spans = spansOf(text, this.delimiter);
    if (spans?.length !== this.body.layout.width) throw changedSinceRead(this.path);
    return spans;
  }

  /** Whether a line quotes its numbers even where nothing calls for it. */
  #quotesAll(cellAt: (field: number) => string): boolean {
    const numbers = this.body.layout.values.map(cellAt).filter((cell) => /\d/.test(cell));
    return numbers.every(isQuoted) && numbers.some((cell) => !cell.includes(this.delimiter));
  }

  /** The old cell keeps the spaces around it. Where it has none, the column's serve. */
  #spell(field: number, value: number, old: string, isInQuotes: boolean): string {
    const spelled = this.speller.spell(field, value);
    const number = spelled.trim();
    const needsQuotes = isInQuotes || number.includes(this.delimiter);
    const isOwn = old.trim() !== "";
    const before = /^ */.exec(isOwn || needsQuotes ? old : spelled)?.[0] ?? "";
    const after =
      / *$/.exec(isOwn && (needsQuotes || old.endsWith(" ")) ? old : spelled)?.[0] ?? "";
    return before + (needsQuotes ? `"${number}"` : number) + after;
  }
}

export function textForm(path: string, body: Body, delimiter: string, encoding?: string): Form {
  const speller = new Speller(body.reader);
  const editor = new CellEditor(path, body, speller, delimiter);
  return {
    unit: "line",
    ending: delimiter === "\t" ? "tsv" : "csv",
    nearest: speller.nearest,
    rewrite: (source, mending) => rewriteRecords(source, new Codec(encoding), mending, editor),
  };
}
