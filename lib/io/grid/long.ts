// A table with a line for each entry: row, column, value. Pairs that have no line are missing.
import { describe } from "../../errors";
import { invalidFile } from "../files";
import { MOST_ENTRIES, MOST_LABELS, requireAtMost, requireSize } from "../limits";
import { matrixFor } from "../number-types";
import { RowBuffer } from "../row-buffer";
import { nameOf } from "../select";
import { Table } from "../table";
import { detached } from "./cells";
import type { Layout } from "./layout";
import type { Collector } from "./wide";

/** The labels along one side, numbered as they first appear. */
class Side {
  readonly numbers = new Map<string, number>();

  numberOf(label: string): number {
    const known = this.numbers.get(label);
    if (known !== undefined) return known;
    // An accent may be a character of its own, or part of its letter.
    const normal = label.normalize();
    return (
      this.numbers.get(normal) ?? this.numbers.set(detached(normal), this.numbers.size).size - 1
    );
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
  arrange(): { labels: string[]; places: Uint32Array } {
    const labels = [...this.numbers.keys()];
    if (labels.every((label) => /^\d+$/.test(label))) labels.sort((a, b) => Number(a) - Number(b));
    const places = new Uint32Array(labels.length);
    labels.forEach((label, place) => (places[this.numberOf(label)] = place));
    return { labels, places };
  }
}

export function longCollector(
  path: string,
  layout: Layout,
  type: "f4" | "f8",
  maxEntries?: number,
): Collector {
  const [rowSide, columnSide] = [new Side(), new Side()];
  const entry = new Float64Array(4);
  const buffer = new RowBuffer(path, entry.length, "f8", MOST_ENTRIES);
  return {
    add([row, column], values, line) {
      if (row === "" || column === "") {
        throw invalidFile(
          `${path}, line ${line}`,
          "the names of a row and a column",
          "an empty cell",
        );
      }
      entry[0] = rowSide.numberOf(row);
      entry[1] = columnSide.numberOf(column);
      entry[2] = values[0];
      entry[3] = line;
      requireAtMost(path, Math.max(entry[0], entry[1]) + 1, MOST_LABELS, "labels on a side");
      requireSize(path, rowSide.numbers.size, columnSide.numbers.size, maxEntries);
      buffer.add(entry);
    },
    finish() {
      const [rows, columns] = [rowSide.arrange(), columnSide.arrange()];
      const matrix = matrixFor(type, rows.labels.length, columns.labels.length);
      matrix.data.fill(NaN);
      const { data } = buffer.finish();
      for (let at = 0; at < data.length; at += entry.length) {
        const [i, j] = [rows.places[data[at]], columns.places[data[at + 1]]];
        if (Number.isNaN(data[at + 2])) continue;
        if (!Number.isNaN(matrix.get(i, j))) {
          const pair = `${describe(rows.labels[i])} and ${describe(columns.labels[j])}`;
          throw invalidFile(
            `${path}, line ${data[at + 3]}`,
            `one value for ${pair}`,
            "a second; if the table is not a long one, say --no-long",
          );
        }
        matrix.data[i * matrix.columns + j] = data[at + 2];
      }
      return new Table(matrix, {
        rowLabels: rows.labels,
        columnLabels: columns.labels,
        corner: layout.names?.[layout.keys[0]],
        isLong: true,
        notes: {
          readAs: `a long table, with the values in ${nameOf(layout, layout.values[0])}`,
          missing: "pairs without a line",
          doubt: rowSide.lookalikes() ?? columnSide.lookalikes(),
        },
      });
    },
  };
}
