// Turns the records below the header into numbers.
import { describe, type RpcaError } from "../../errors";
import { invalidFile } from "../files";
import type { ReadOptions } from "../options";
import { RowBuffer } from "../row-buffer";
import { amend, listed, type Table } from "../table";
import {
  type Cell,
  countOf,
  type GridRecord,
  isBlank,
  isEmpty,
  isNumeric,
  isText,
  parseLabel,
} from "./cells";
import type { Layout } from "./layout";
import { longCollector } from "./long";
import { notANumber } from "./not-a-number";
import type { NumberReader } from "./numbers";
import { type Collector, wideCollector } from "./wide";

export const noRows = (path: string): RpcaError =>
  invalidFile(path, "at least one row of numbers", "none");

export class Body {
  /** The lines that were passed over, blank ones aside. */
  readonly skipped: number[] = [];
  readonly #collector: Collector;
  readonly #row: Float64Array;
  #rows = 0;
  /** Empty rows count only if data follows them. */
  readonly #emptyLines: number[] = [];
  #followsBlank = false;
  /** A note below the table is an error only if data follows it. */
  #footnote?: GridRecord;

  constructor(
    private readonly path: string,
    readonly layout: Layout,
    readonly numbers: NumberReader,
    { maxEntries }: ReadOptions,
    type: "f4" | "f8" = "f8",
  ) {
    this.#row = new Float64Array(layout.values.length);
    this.#collector =
      layout.keys.length === 2
        ? longCollector(path, layout, type, maxEntries)
        : wideCollector(layout, new RowBuffer(path, layout.values.length, type, maxEntries));
  }

  /** A record that may be blank, a comment or a footnote. */
  add(record: GridRecord): void {
    const { width, keys, values } = this.layout;
    const { cells, line } = record;
    if (isBlank(record)) {
      if (keys.length === 0 && cells.length === width) this.#emptyLines.push(line);
      this.#followsBlank = this.#rows > 0;
      return;
    }
    const isNumber = (cell: Cell): boolean => isNumeric(String(cell));
    const isRow = (): boolean =>
      keys.includes(0) && cells.length === width && values.some((j) => isNumber(cells[j]));
    const isNote = (): boolean =>
      isText(String(cells.find((cell) => !isEmpty(cell)))) &&
      width > 1 &&
      (cells.length === width ? countOf(cells, isEmpty) === width - 1 : !cells.some(isNumber));
    if (record.isMarked && !isRow()) {
      this.skipped.push(line);
    } else if (this.#followsBlank && isNote()) {
      this.#footnote ??= record;
      this.skipped.push(line);
    } else {
      this.addCells(record);
    }
  }

  /** A record that must be a row. */
  addCells(record: GridRecord): void {
    const { width, keys, values } = this.layout;
    const { cells, line } = record;
    if (cells.length !== width) {
      const hint =
        this.#rows === 0 ? "; if the table starts further down, pass over lines with --skip" : "";
      throw invalidFile(
        `${this.path}, line ${line}`,
        `${width} cells, as in the other lines`,
        `${cells.length}${hint}`,
      );
    }
    values.forEach((j, at) => {
      const cell = cells[j];
      const value = typeof cell === "number" ? cell : this.numbers.parse(cell);
      if (value === undefined) {
        const context = { ...this.layout, numbers: this.numbers, isFirstRow: this.#rows === 0 };
        throw notANumber(this.path, record, j, context);
      }
      this.#row[at] = value;
    });
    const labels = keys.map((j) => parseLabel(cells[j]));
    this.addRow(labels, this.#row, line);
  }

  /** A row that is numbers already. */
  addRow(keys: readonly string[], values: Float64Array, line: number): void {
    if (this.#footnote) {
      const { cells, line: place } = this.#footnote;
      throw invalidFile(
        `${this.path}, line ${place}`,
        "one table, without notes between its rows",
        describe(cells.find((cell) => !isEmpty(cell))),
      );
    }
    for (let empty; (empty = this.#emptyLines.pop()) !== undefined;) {
      this.numbers.missingSeen.add("");
      this.#collector.add([], new Float64Array(values.length).fill(NaN), empty);
    }
    this.#collector.add(keys, values, line);
    this.#rows++;
    this.#followsBlank = false;
  }

  finish(): Table {
    if (this.#rows === 0) throw noRows(this.path);
    const { decimal, missingSeen } = this.numbers;
    const skipped = [...this.skipped, ...(this.layout.width > 1 ? this.#emptyLines : [])];
    const lines = listed(skipped.sort((a, b) => a - b));
    const notes = {
      ...this.layout.notes,
      readAs: decimal === "," ? "decimal commas" : undefined,
      missing: listed([...missingSeen].map((text) => (text === "" ? "empty cells" : text))),
      skipped: lines && `line${skipped.length > 1 ? "s" : ""} ${lines}`,
    };
    return amend(this.#collector.finish(), { notes });
  }
}
