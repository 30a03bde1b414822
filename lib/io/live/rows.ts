// Turns single lines of CSV or JSON into a model's rows. No line can be looked at ahead of its turn.
import { describe, messageOf } from "../../errors";
import { isMarked } from "../csv/delimiter";
import { undress } from "../grid/dress";
import { NumberReader } from "../grid/numbers";
import { type Fields, isNest, valueAt } from "../records";
import { upTo } from "../select";
import { BadLine, type Expected, type Layout, layoutFrom, type LineOptions, split } from "./layout";

export interface LiveRow {
  readonly values: Float64Array;
  /** The first cell that is not the model's, such as a time. */
  readonly label?: string | number;
}

const PLAIN_NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/;
const STRING_OR_NAN = /("(?:[^"\\]|\\.)*")|\bNaN\b/g;

export class RowReader {
  readonly #numbers: NumberReader;
  readonly #markers: ReadonlySet<number>;
  readonly #keys: ReadonlySet<string>;
  #layout?: Layout;
  #unseen?: number[];

  constructor(
    private readonly expected: Expected,
    private readonly options: LineOptions,
  ) {
    this.#numbers = new NumberReader(options, true);
    this.#markers = new Set(options.missing?.filter((marker) => marker !== "").map(Number));
    this.#keys = new Set(expected.columnLabels?.flatMap((label) => [label, label.split(".")[0]]));
  }

  /** The model's keys that no object has had so far, if objects have come. */
  unseenKeys(): string[] {
    return this.#unseen?.map((j) => this.expected.columnLabels?.[j] ?? "") ?? [];
  }

  /** Nothing for a header, a comment or a blank line. It throws `BadLine`; or, if no later line could be read, a coded error. */
  read(line: string, number: number): LiveRow | undefined {
    const text = number === 1 ? line.replace(/^\uFEFF/, "") : line;
    if (/^\s*[[{]/.test(text)) return this.#fromJson(text);
    // In a file of one column, that is how a gap is written.
    const isBlank = text.trim() === "" && this.#layout?.width !== 1;
    if (isBlank || text === this.#layout?.header || isMarked(text, this.#layout?.delimiter)) {
      return undefined;
    }

    const layout = this.#layout ?? layoutFrom(text, number, this.expected, this.options);
    if (!this.#layout && layout.header !== undefined) {
      this.#layout = layout;
      return undefined;
    }
    const cells = split(text, layout.delimiter);
    if (cells.length !== layout.width) {
      throw new BadLine(`${layout.width} cells`, String(cells.length));
    }
    const values = this.#values((j) => cells[layout.places[j]]);
    // A title above the header has its cells too, but no number to show that it is a row.
    if (!this.#layout && values.every(Number.isNaN)) return undefined;
    this.#layout = layout;
    return {
      values,
      label: layout.labelPlace === undefined ? undefined : cells[layout.labelPlace],
    };
  }

  #fromJson(text: string): LiveRow {
    const { columns, columnLabels } = this.expected;
    const record = parsed(text);
    if (!isNest(record)) {
      const cells = record as unknown[];
      if (cells.length !== columns) throw new BadLine(`${columns} values`, String(cells.length));
      return { values: this.#values((j) => cells[j]) };
    }
    if (!columnLabels) {
      throw new BadLine("an array, since the model's columns have no names", "an object");
    }
    const cells = columnLabels.map((key) =>
      Object.hasOwn(record, key) ? record[key] : valueAt(record, key.split(".")),
    );
    if (cells.every((cell) => cell === undefined)) {
      throw new BadLine(`one of the model's keys, such as ${describe(columnLabels[0])}`, "none");
    }
    this.#unseen = (this.#unseen ?? upTo(columns)).filter((j) => cells[j] === undefined);
    return { values: this.#values((j) => cells[j]), label: this.#labelIn(record) };
  }

  #labelIn(record: Fields): LiveRow["label"] {
    for (const key in record) {
      const value = record[key];
      if (!this.#keys.has(key) && (typeof value === "string" || typeof value === "number")) {
        return value;
      }
    }
    return undefined;
  }

  #values(cellAt: (column: number) => unknown): Float64Array {
    const { columns, columnLabels, isUnsigned } = this.expected;
    const values = new Float64Array(columns);
    for (let j = 0; j < columns; j++) {
      const cell = cellAt(j);
      const value = typeof cell === "string" ? this.#number(cell, j) : numberIn(cell);
      const isMarker = value !== undefined && this.#markers.size > 0 && this.#markers.has(value);
      if (
        value === undefined ||
        Math.abs(value) === Infinity ||
        (isUnsigned && value < 0 && !isMarker)
      ) {
        const name = columnLabels ? describe(columnLabels[j]) : `column ${j}`;
        const cause = typeof cell === "string" ? this.#numbers.causeOf(cell) : undefined;
        throw new BadLine(
          `a finite number${isUnsigned ? " from 0" : ""} for ${name}`,
          describe(cell) + (cause ? ` (${cause})` : ""),
        );
      }
      values[j] = isMarker ? NaN : value;
    }
    return values;
  }

  #number(cell: string, column: number): number | undefined {
    if (this.#numbers.decimal === "." && PLAIN_NUMBER.test(cell)) return Number(cell);
    const plain = this.#numbers.parse(cell);
    const dressed = plain === undefined ? undress(cell) : undefined;
    if (!dressed || dressed.currency + dressed.suffix !== this.expected.columnUnits?.[column]) {
      return plain;
    }
    const size = this.#numbers.parse(dressed.digits);
    return size !== undefined && dressed.isNegative ? -size : size;
  }
}

function numberIn(cell: unknown): number | undefined {
  if (typeof cell === "number" || typeof cell === "boolean") return Number(cell);
  return cell === null || cell === undefined ? NaN : undefined;
}

function parsed(text: string): unknown {
  try {
    // Python writes NaN, which is no JSON.
    return JSON.parse(
      text.includes("NaN")
        ? text.replace(STRING_OR_NAN, (_, quoted?: string) => quoted ?? "null")
        : text,
    );
  } catch (cause) {
    throw new BadLine("JSON", `something else (${messageOf(cause)})`);
  }
}
