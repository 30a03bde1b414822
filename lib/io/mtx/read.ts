// Matrix Market files: dense arrays column by column, or lists of the entries that are not zero.
import { describe } from "../../errors";
import { Matrix } from "../../linalg/matrix";
import { invalidFile } from "../files";
import { forEachLine } from "../text/lines";
import type { Reading } from "../options";
import type { Source } from "../source";
import { EntryList } from "../sparse/entry-list";
import { rewrittenEntries, sparseTable, staysSparse, whereZeroIsMissing } from "../sparse/table";
import { Table } from "../table";
import { type Banner, labelsIn, parseBanner } from "./banner";
import { mtxEntries } from "./write";

const WHOLE = /^\d+$/;
const REAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;

function valueOf(word: string): number | undefined {
  if (REAL.test(word)) return Number(word.replace(/d/i, "e"));
  if (/^[+-]?inf(inity)?$/i.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(word) ? NaN : undefined;
}

/** Takes the lines that follow the one with the sizes. */
class Entries {
  readonly rows: number;
  readonly columns: number;
  readonly cells: Matrix | EntryList;
  readonly promised: number;
  count = 0;
  /** Where an array's next entry goes. */
  #row = 0;
  #column = 0;
  /** The side of the diagonal that a symmetric file lists: 1 below, -1 above. */
  #side = 0;

  constructor(
    private readonly source: Source,
    private readonly banner: Banner,
    sizes: readonly number[],
    options: Reading,
  ) {
    const [rows, columns, listed] = sizes;
    const { isCoordinate, mirror } = banner;
    [this.rows, this.columns] = [rows, columns];
    const reading = isCoordinate ? whereZeroIsMissing(options) : { maxEntries: options.maxEntries };
    const isSparse = staysSparse(source.name, this, listed * (mirror === 0 ? 1 : 2), reading);
    if (mirror !== 0 && rows !== columns) {
      throw invalidFile(source.name, "a symmetric matrix to be square", `${rows} × ${columns}`);
    }
    const stored = mirror === 0 ? rows * columns : (rows * (rows + mirror)) / 2;
    this.promised = isCoordinate ? listed : stored;
    if (2 * this.promised > (source.size ?? Infinity)) {
      throw invalidFile(source.name, `${this.promised} entries`, "a file too short to hold them");
    }
    this.cells = isSparse ? new EntryList(source.name, this) : new Matrix(rows, columns);
    this.#row = this.#firstRow();
  }

  add(words: readonly string[], line: number): void {
    const { isCoordinate, isPattern, mirror } = this.banner;
    const { rows, columns } = this;
    const refuse = (expected: string): Error =>
      invalidFile(`${this.source.name}, line ${line}`, expected, describe(words.join(" ")));
    if (++this.count > this.promised) throw refuse(`the end, after ${this.promised} entries`);
    const value = isPattern ? 1 : valueOf(words[words.length - 1]);
    if (value === undefined || words.length !== (isCoordinate ? 2 : 0) + (isPattern ? 0 : 1)) {
      throw refuse(
        isCoordinate ? `a row and a column${isPattern ? "" : ", then a number"}` : "one number",
      );
    }

    const [i, j] = isCoordinate
      ? words.map((word) => (WHOLE.test(word) ? Number(word) - 1 : -1))
      : this.#advance();
    if (i < 0 || i >= rows || j < 0 || j >= columns) {
      throw refuse(`a row from 1 to ${rows} and a column from 1 to ${columns}`);
    }
    this.#put(i, j, value);
    if (mirror === 0 || i === j) return;
    this.#side ||= Math.sign(i - j);
    if (this.#side !== Math.sign(i - j)) throw refuse("a symmetric file to list one triangle");
    this.#put(j, i, mirror * value + 0);
  }

  /** Repeated entries add up, as in MATLAB and SciPy. Adding to a zero would lose the sign of -0. */
  #put(row: number, column: number, value: number): void {
    const { cells } = this;
    const at = row * this.columns + column;
    if (cells instanceof EntryList) cells.add(row, column, value);
    else cells.data[at] = cells.data[at] === 0 ? value : cells.data[at] + value;
  }

  #firstRow(): number {
    const { mirror } = this.banner;
    return mirror === 0 ? 0 : this.#column + (mirror < 0 ? 1 : 0);
  }

  #advance(): number[] {
    const place = [this.#row, this.#column];
    if (++this.#row === this.rows) {
      this.#column++;
      this.#row = this.#firstRow();
    }
    return place;
  }
}

export async function readMtx(source: Source, options: Reading): Promise<Table> {
  const comments: string[] = [];
  let banner: Banner | undefined;
  let entries: Entries | undefined;
  await forEachLine(source, options.encoding, (raw, line) => {
    const text = raw.trim();
    if (text === "") return;
    if (!banner) {
      banner = parseBanner(`${source.name}, line ${line}`, text);
    } else if (text.startsWith("%")) {
      if (!entries) comments.push(text);
    } else if (entries) {
      entries.add(text.split(/\s+/), line);
    } else {
      const words = text.split(/\s+/);
      if (
        words.length !== (banner.isCoordinate ? 3 : 2) ||
        !words.every((word) => WHOLE.test(word))
      ) {
        const expected = `the numbers of rows${banner.isCoordinate ? ", columns and entries" : " and columns"}`;
        throw invalidFile(`${source.name}, line ${line}`, expected, describe(text));
      }
      entries = new Entries(source, banner, words.map(Number), options);
    }
  });
  if (!entries) {
    throw invalidFile(source.name, "a Matrix Market file", "one that ends before its sizes");
  }
  const { rows, columns, cells, count, promised } = entries;
  if (count < promised) {
    throw invalidFile(source.name, `${promised} entries`, `${count}, as if cut short`);
  }
  const readAs = banner?.isCoordinate ? "sparse, with zero where no entry is listed" : undefined;
  const labels = labelsIn(comments, rows, columns);
  if (cells instanceof Matrix) return new Table(cells, { ...labels, notes: { readAs } });
  const listed = cells.finish((earlier, value) => earlier + value);
  const origin = rewrittenEntries(source.name, listed, {
    ending: "mtx",
    write: (mended) => mtxEntries(mended, labels),
  });
  return sparseTable(listed, { ...labels, origin, notes: { readAs, missing: "0" } });
}
