import { Matrix, type Values } from "../linalg/matrix";
import type { Compressed } from "../linalg/sparse/compressed";
import type { Origin } from "./origin";
import { fullIndex, type Unfolding } from "./shape";

export interface Labels {
  /** The label column of a table, or the names of the images. */
  readonly rowLabels?: readonly string[];
  /** The header of a table, without the cell above the label column. */
  readonly columnLabels?: readonly string[];
  /** The cell above the label column. */
  readonly corner?: string;
}

/** Each row is a picture, line by line from the top. */
export interface Frames {
  readonly width: number;
  readonly height: number;
  /** 3 in colour, where a pixel is three columns: red, green and blue. Absent in grey. */
  readonly channels?: number;
  /** The value of a white pixel. Black is 0. */
  readonly white: number;
  /** Frames a second, for a video. */
  readonly rate?: number;
}

/** What the reader made of a file, in words for a person. */
export interface Notes {
  /** The sheet, variable, encoding or arrangement that was read. */
  readonly readAs?: string;
  readonly header?: string;
  readonly labels?: string;
  /** How missing entries were written. */
  readonly missing?: string;
  /** The columns, or files, that are not in the matrix. */
  readonly leftOut?: string;
  /** The lines that are not in the matrix. */
  readonly skipped?: string;
  /** Another way in which the file may have been meant. */
  readonly doubt?: string;
}

export type InputFormat =
  "text" | "json" | "xlsx" | "parquet" | "npy" | "npz" | "mat" | "mtx" | "images" | "video";

export interface Details extends Labels, Partial<Unfolding> {
  readonly format?: InputFormat;
  readonly frames?: Frames;
  /** Whether the file had a line for each entry. */
  readonly isLong?: boolean;
  readonly notes?: Notes;
  /** @internal */
  readonly origin?: Origin;
  /** @internal The cells that the file lists, in place of the matrix, which is then empty. */
  readonly listed?: Compressed;
}

/** A matrix from a file, with what else the file said. */
export class Table extends Matrix<Values> implements Details {
  readonly rowLabels?: readonly string[];
  readonly columnLabels?: readonly string[];
  readonly corner?: string;
  readonly frames?: Frames;
  /** Of an array that has over two dimensions, or whose rows are not along its first axis. */
  readonly shape?: readonly number[];
  /** The axis of `shape` that the rows run along. The columns go through the others in C's order. */
  readonly axis?: number;
  readonly format?: InputFormat;
  readonly isLong?: boolean;
  readonly notes: Notes;
  /** Private, so that a table can still be cloned. */
  readonly #origin?: Origin;
  readonly #listed?: Compressed;

  constructor({ rows, columns, data }: Matrix<Values>, details: Details = {}) {
    super(rows, columns, data);
    this.rowLabels = details.rowLabels;
    this.columnLabels = details.columnLabels;
    this.corner = details.corner;
    this.frames = details.frames;
    this.shape = details.shape;
    this.axis = details.axis;
    this.format = details.format;
    this.isLong = details.isLong;
    this.notes = details.notes ?? {};
    this.#origin = details.origin;
    this.#listed = details.listed;
  }

  /** Where an entry lies in the array that was read, from 0. */
  indexAt(row: number, column: number): number[] {
    // It refuses an entry that the matrix does not have.
    this.get(row, column);
    const { shape = [this.rows, this.columns], axis = 0 } = this;
    return fullIndex({ shape, axis }, row, column);
  }

  /** @internal */
  get origin(): Origin | undefined {
    return this.#origin;
  }

  /** @internal */
  get listed(): Compressed | undefined {
    return this.#listed;
  }
}

/** Whether a table came from text, JSON or a sheet, where header and labels have to be worked out. */
export const isFreeForm = ({ format }: Table): boolean =>
  format === "text" || format === "json" || format === "xlsx";

/** A table like `table`, but for the `changes`. A note is added to any on the same topic. */
export function amend(table: Table, changes: Details, matrix: Matrix<Values> = table): Table {
  const { rowLabels, columnLabels, corner, frames, shape, axis, format, isLong, origin } = table;
  const notes: Partial<Record<string, string>> = { ...table.notes };
  for (const [topic, note] of Object.entries({ ...changes.notes })) {
    const joint = topic === "doubt" ? " " : "; ";
    if (note) notes[topic] = notes[topic] ? notes[topic] + joint + note : note;
  }
  return new Table(matrix, {
    rowLabels,
    columnLabels,
    corner,
    frames,
    shape,
    axis,
    format,
    isLong,
    origin,
    listed: table.listed,
    ...changes,
    notes,
  });
}

/** The start of a list, for a note or a message. Undefined for an empty one. */
export function listed(items: readonly (string | number)[], most = 12): string | undefined {
  const rest = items.length > most ? ` and ${items.length - most} more` : "";
  return items.length > 0 ? items.slice(0, most).join(", ") + rest : undefined;
}
