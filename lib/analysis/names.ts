// What a person calls a row, a column or a cell of the input: by its label, and by the file's own numbers.
import { describe } from "../errors";
import type { Origin } from "../io/origin";
import { fullIndex, type Unfolding } from "../io/shape";
import type { Frames, Labels } from "../io/table";
import type { Names } from "../report/page";
import { byIndex, type LineKind, type NameLines } from "../solver/warnings";

export const CHANNEL_NAMES = ["red", "green", "blue"];

/** Its x and y. */
export function pixelOf(column: number, { width, channels = 1 }: Frames): number[] {
  const pixel = Math.floor(column / channels);
  return [pixel % width, Math.floor(pixel / width)];
}

/** As NumPy is indexed. A side that is left out is a colon on each of its axes. */
function subscript(array: Unfolding, row?: number, column?: number): string {
  const index = fullIndex(array, row ?? 0, column ?? 0);
  const isGiven = (axis: number): boolean => (axis === array.axis ? row : column) !== undefined;
  return `[${index.map((at, axis) => (isGiven(axis) ? at : ":")).join(", ")}]`;
}

export class InputNames implements Names {
  readonly counting: string;

  constructor(
    private readonly labels: Labels,
    private readonly origin?: Origin,
    private readonly frames?: Frames,
    private readonly array?: Unfolding,
  ) {
    const unit = origin?.form?.unit;
    this.counting = unit
      ? `The numbers of ${unit}s and columns are the file's own, from 1.`
      : array
        ? `Indices count from 0. A row is an observation along axis ${array.axis}, and a column is one place in each.`
        : "Rows and columns are counted from 0.";
  }

  row(row: number): string {
    return this.#full("row", row, String);
  }

  column(column: number): string {
    return this.label("column", column);
  }

  /** The shortest name. */
  label(kind: LineKind, index: number): string {
    return this.#labelOf(kind, index) || this.#numbered(kind, index).join(" ");
  }

  #place(row: number, column: number): string | undefined {
    const [place, { unit, address } = {}] = [this.origin?.placeOf(row, column), this.origin?.form];
    if (!place || !unit) return undefined;
    if (place.line < 0) return `no ${unit}`;
    return address ? `cell ${address(place)}` : `${unit} ${place.line}, column ${place.field + 1}`;
  }

  /** Its labels, and its place where they do not give that. */
  cell(row: number, column: number): string {
    if (this.array) return subscript(this.array, row, column);
    const names = `${this.label("row", row)}, ${this.label("column", column)}`;
    const place = this.#place(row, column);
    if (!place) return names;
    const labels = [this.#labelOf("row", row), this.#labelOf("column", column)].filter(Boolean);
    return labels.length > 0 ? `${labels.join(", ")} (${place})` : place;
  }

  /** As `cell`, but without the channel of a colour pixel. */
  pixel(row: number, column: number): string {
    const { frames } = this;
    if (!frames) return this.cell(row, column);
    return `${this.label("row", row)}, pixel (${pixelOf(column, frames).join(", ")})`;
  }

  readonly lines: NameLines = (kind, indices) => {
    if (this.array) return indices.map((index) => this.label(kind, index)).join(", ");
    if (indices.some((index) => this.#labelOf(kind, index))) {
      const names = indices.map((index) => this.#full(kind, index, describe));
      return `the ${kind}${indices.length > 1 ? "s" : ""} ${names.join(", ")}`;
    }
    if (this.frames) return indices.map((index) => this.label(kind, index)).join(", ");
    const numbered = indices.map((index) => this.#numbered(kind, index));
    return byIndex(
      numbered[0][0] as LineKind,
      numbered.map(([, number]) => Number(number)),
    );
  };

  #labelOf(kind: LineKind, index: number): string {
    const { array } = this;
    if (array) return kind === "row" ? subscript(array, index) : subscript(array, undefined, index);
    return (kind === "row" ? this.labels.rowLabels : this.labels.columnLabels)?.[index] ?? "";
  }

  /** A label is followed by its line, since labels may repeat. */
  #full(kind: LineKind, index: number, show: (label: string) => string): string {
    const [label, numbered] = [this.#labelOf(kind, index), this.#numbered(kind, index).join(" ")];
    if (!label) return numbered;
    return this.origin?.linesAre === `${kind}s` && this.origin.form?.unit
      ? `${show(label)} (${numbered})`
      : show(label);
  }

  #numbered(kind: LineKind, index: number): [word: string, number: number | string] {
    const { origin, frames } = this;
    if (frames) {
      if (kind === "row") return ["frame", index];
      const channel = frames.channels ? ` ${CHANNEL_NAMES[index % frames.channels]}` : "";
      return ["pixel", `(${pixelOf(index, frames).join(", ")})${channel}`];
    }
    const place = kind === "row" ? origin?.placeOf(index, 0) : origin?.placeOf(0, index);
    const unit = origin?.form?.unit;
    if (!place || !unit || origin.linesAre === "entries") return [kind, index];
    if (origin.linesAre === `${kind}s`) return [unit, place.line];
    return ["column", place.field + 1];
  }
}
