import { describe, mismatch, type RpcaError } from "../../errors";
import { sliceColumns } from "../../linalg/arrange";
import { Matrix } from "../../linalg/matrix";
import { type ReadOptions, Table } from "../table";
import { causeOf, parseLabel, parseNumber } from "./cells";
import { chooseLayout, type Layout } from "./layout";
import { forEachRecord, type TextRecord } from "./records";

const RECORDS_FOR_LAYOUT = 50;
const BLOCK_VALUES = 1 << 18;

const isBlank = ({ cells }: TextRecord): boolean => cells.length === 1 && cells[0].trim() === "";

const noData = (path: string): RpcaError =>
  mismatch("RPCA_INVALID_FILE", path, "at least one row of numbers", "none");

/** Collects the rows of a file whose layout is known. */
class TableBuilder {
  readonly #blocks: Float64Array[] = [];
  readonly #rowLabels: string[] = [];
  #header?: readonly string[];
  #count = 0;
  #blankLines = 0;
  #endsInDelimiter = true;

  constructor(
    private readonly path: string,
    private readonly layout: Layout,
  ) {}

  add(record: TextRecord): void {
    const { header, labels, width } = this.layout;
    const { cells, line } = record;
    if (isBlank(record)) {
      this.#blankLines++;
      return;
    }
    // In a file of one column, a blank line among the numbers is a missing entry.
    for (; this.#blankLines > 0; this.#blankLines--) if (width === 1) this.#push(NaN);

    if (labels && this.#count > 0 && cells.every((cell) => cell.trim() === "")) return;
    this.#endsInDelimiter &&= cells[cells.length - 1].trim() === "";
    if (header && !this.#header) {
      this.#header = (cells.length < width ? ["", ...cells] : cells).map(parseLabel);
      return;
    }
    if (cells.length !== width) {
      throw mismatch(
        "RPCA_INVALID_FILE",
        `${this.path}, line ${line}`,
        `${width} cells, as in the lines above`,
        String(cells.length),
      );
    }
    if (labels) this.#rowLabels.push(parseLabel(cells[0]));
    for (let j = labels ? 1 : 0; j < width; j++) {
      const value = parseNumber(cells[j]);
      if (value === undefined) throw this.#notANumber(record, j);
      this.#push(value);
    }
  }

  finish(): Table {
    if (this.#count === 0) throw noData(this.path);
    const { labels, width } = this.layout;
    const columns = labels ? width - 1 : width;
    const matrix = new Matrix(this.#count / columns, columns);
    this.#blocks.forEach((block, k) => {
      matrix.data.set(block.subarray(0, this.#count - k * BLOCK_VALUES), k * BLOCK_VALUES);
    });
    // A delimiter at the end of every line starts no column.
    const kept = this.#endsInDelimiter && columns > 1 ? columns - 1 : columns;
    return new Table(sliceColumns(matrix, 0, kept), {
      rowLabels: labels ? this.#rowLabels : undefined,
      columnLabels: this.#header?.slice(-columns).slice(0, kept),
      corner: labels ? this.#header?.[0] : undefined,
    });
  }

  #push(value: number): void {
    const at = this.#count++ % BLOCK_VALUES;
    if (at === 0) this.#blocks.push(new Float64Array(BLOCK_VALUES));
    this.#blocks[this.#blocks.length - 1][at] = value;
  }

  #notANumber({ cells, line }: TextRecord, column: number): RpcaError {
    const name = this.#header ? ` (${describe(this.#header[column])})` : "";
    const mayBeHeader = !this.layout.header && this.#count < cells.length;
    let hint = causeOf(cells[column]);
    if (mayBeHeader) hint ??= "if this line names the columns, set the header option (--header)";
    if (column === 0) hint ??= "if this column names the rows, set the labels option (--labels)";
    const place = `${this.path}, line ${line}, column ${column + 1}${name}`;
    return mismatch(
      "RPCA_INVALID_FILE",
      place,
      "a finite number, or an empty cell or NA for a missing one",
      [describe(cells[column]), ...(hint ? [hint] : [])].join("; "),
    );
  }
}

export async function readCsv(path: string, options: ReadOptions): Promise<Table> {
  const early: TextRecord[] = [];
  const begin = (): TableBuilder => {
    const filled = early.filter((record) => !isBlank(record)).map(({ cells }) => cells);
    if (filled.length === 0) throw noData(path);
    const started = new TableBuilder(path, chooseLayout(path, filled, options));
    for (const record of early) started.add(record);
    return started;
  };

  let builder: TableBuilder | undefined;
  await forEachRecord(path, (record) => {
    if (builder) builder.add(record);
    else if (early.length > 0 || !isBlank(record)) early.push(record);
    if (early.length === RECORDS_FOR_LAYOUT) builder ??= begin();
  });
  return (builder ?? begin()).finish();
}
