// A table with a line for each pair of a row and a column. Pairs that have no line are missing.
import { describe } from "../../errors";
import { invalidFile } from "../files";
import { MOST_ENTRIES, MOST_LABELS, requireAtMost, requireSize } from "../limits";
import { matrixFor } from "../number-types";
import type { Origin } from "../origin";
import { RowBuffer } from "../row-buffer";
import { type Columns, nameOf } from "../select";
import { listed, Table } from "../table";
import { detached } from "./cells";
import { joinLevels } from "./levels";
import type { Collector } from "./wide";

export interface LongLayout extends Columns {
  /** The fields that go with a row, and those that go with a column. The first of each names it. */
  readonly sides: readonly [row: readonly number[], column: readonly number[]];
  /** With several, each has a column of the matrix for every column that the lines name. */
  readonly values: readonly number[];
  /** Whether dates are put in order. */
  readonly sortsDates?: boolean;
}

/** The labels along one side, numbered as they first appear. */
class Side {
  readonly numbers = new Map<string, number>();
  /** The first line of each. */
  readonly lines: number[] = [];

  numberOf(label: string, line = 0): number {
    // An accent may be a character of its own, or part of its letter.
    const known = this.numbers.get(label) ?? this.numbers.get(label.normalize());
    if (known !== undefined) return known;
    this.numbers.set(detached(label.normalize()), this.lines.length);
    return this.lines.push(line) - 1;
  }

  /** Two labels that may be one, typed in two ways. */
  lookalikes(): string | undefined {
    const seen = new Map<string, string>();
    for (const label of this.numbers.keys()) {
      const gist = label
        .normalize("NFKC")
        .toLowerCase()
        .replace(/\s+|\.0*$/g, "");
      const other = seen.get(gist);
      if (other !== undefined) {
        return `The labels ${describe(other)} and ${describe(label)} were taken as different.`;
      }
      seen.set(gist, label);
    }
    return undefined;
  }

  /** Whole numbers are put in order; other labels stay as they came. */
  arrange(sortsDates = false): Arranged {
    const labels = [...this.numbers.keys()];
    const whole = sortsDates ? /^-?\d+$/ : /^\d+$/;
    if (labels.every((label) => whole.test(label))) labels.sort((a, b) => Number(a) - Number(b));
    else if (sortsDates && labels.every((label) => /^\d{4}(-?[QMW]?\d\d|-?Q\d)\b/.test(label))) {
      labels.sort();
    }
    const places = new Uint32Array(labels.length);
    labels.forEach((label, place) => (places[this.numberOf(label)] = place));
    return { labels, places, lines: labels.map((label) => this.lines[this.numberOf(label)]) };
  }
}

interface Arranged {
  readonly labels: string[];
  readonly places: Uint32Array;
  readonly lines: number[];
}

/** @param lines Of each pair, row by row; 0 where it has none. */
function originOf(
  { sides, values }: LongLayout,
  [rows, columns]: readonly Arranged[],
  lines: Uint32Array,
  after: number,
): Origin {
  const across = columns.labels.length;
  return {
    linesAre: "entries",
    placeOf(row, column) {
      const pair = row * across + (column % across);
      return { line: lines[pair] || -1 - pair, field: values[Math.floor(column / across)] };
    },
    pairs: {
      after,
      templates: new Set([...rows.lines, ...columns.lines]),
      copiesFor(line) {
        const pair = -1 - line;
        const from = [rows.lines[Math.floor(pair / across)], columns.lines[pair % across]];
        return new Map(sides.flatMap((fields, k) => fields.map((field) => [field, from[k]])));
      },
    },
  };
}

export function longCollector(
  { path, unit }: { path: string; unit: string },
  layout: LongLayout,
  type: "f4" | "f8",
  maxEntries?: number,
): Collector {
  const { names, sides, values, sortsDates } = layout;
  const [rowSide, columnSide] = [new Side(), new Side()];
  const entry = new Float64Array(3 + values.length);
  const buffer = new RowBuffer(path, entry.length, "f8", MOST_ENTRIES);
  return {
    add([row, column], cells, line) {
      if (!row || !column) {
        throw invalidFile(
          `${path}, ${unit} ${line}`,
          "the names of a row and a column",
          "an empty cell",
        );
      }
      entry[0] = rowSide.numberOf(row, line);
      entry[1] = columnSide.numberOf(column, line);
      entry[2] = line;
      entry.set(cells, 3);
      requireAtMost(path, Math.max(entry[0], entry[1]) + 1, MOST_LABELS, "labels on a side");
      requireSize(path, rowSide.numbers.size, columnSide.numbers.size * values.length, maxEntries);
      buffer.add(entry);
    },
    finish() {
      const [rows, columns] = [rowSide.arrange(sortsDates), columnSide.arrange(sortsDates)];
      const across = columns.labels.length;
      const matrix = matrixFor(type, rows.labels.length, across * values.length);
      const lines = new Uint32Array(matrix.rows * across);
      matrix.data.fill(NaN);
      const { data } = buffer.finish();
      for (let at = 0; at < data.length; at += entry.length) {
        const [i, j, line] = [rows.places[data[at]], columns.places[data[at + 1]], data[at + 2]];
        lines[i * across + j] ||= line;
        values.forEach((_, k) => {
          const [value, place] = [data[at + 3 + k], i * matrix.columns + k * across + j];
          if (Number.isNaN(value)) return;
          if (
            !Number.isNaN(matrix.data[place]) ||
            (values.length > 1 && lines[i * across + j] !== line)
          ) {
            throw invalidFile(
              `${path}, ${unit} ${line}`,
              `one value for ${describe(rows.labels[i])} and ${describe(columns.labels[j])}`,
              "a second; if the table is not a long one, say --no-long",
            );
          }
          matrix.data[place] = value;
          lines[i * across + j] = line;
        });
      }
      const labelsOf = (field: number): string[] =>
        columns.labels.map((label) => joinLevels([names?.[field] ?? `column ${field + 1}`, label]));
      return new Table(matrix, {
        rowLabels: rows.labels,
        columnLabels: values.length > 1 ? values.flatMap(labelsOf) : columns.labels,
        corner: names?.[sides[0][0]],
        isLong: true,
        origin: originOf(layout, [rows, columns], lines, data[data.length - entry.length + 2]),
        notes: {
          readAs: `a long table, with the values in ${listed(values.map((j) => nameOf(layout, j)))}`,
          missing: "pairs without a line",
          doubt: rowSide.lookalikes() ?? columnSide.lookalikes(),
        },
      });
    },
  };
}
