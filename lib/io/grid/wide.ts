// A table with a line for each row of the matrix.
import { describe } from "../../errors";
import { sliceRows } from "../../linalg/arrange";
import type { RowBuffer } from "../row-buffer";
import { pickColumns, upTo } from "../select";
import { amend, listed, Table } from "../table";
import { countOf, detached } from "./cells";
import type { Layout } from "./layout";

const TOTAL = /^((grand )?totals?|sum|summe|gesamt):?$/i;
/** Totals are often of the numbers before they were rounded. */
const TOTAL_TOLERANCE = 0.01;

/** Where the lines of a table go, once they are numbers. */
export interface Collector {
  add(keys: readonly string[], values: Float64Array, line: number): void;
  finish(): Table;
}

/** Leaves out a last row that is called the total, and is. */
function withoutTotals(table: Table): Table {
  const { rows, columns, data, rowLabels } = table;
  if (!rowLabels || rows < 3 || !TOTAL.test(rowLabels[rows - 1])) return table;
  const totals = table.row(rows - 1);
  const given = upTo(columns).filter((j) => !Number.isNaN(totals[j]));
  const addsUp = (j: number): boolean => {
    let sum = 0;
    for (let i = 0; i < rows - 1; i++) sum += data[i * columns + j] || 0;
    return Math.abs(sum - totals[j]) <= TOTAL_TOLERANCE * Math.abs(sum);
  };
  const name = describe(rowLabels[rows - 1]);
  if (2 * countOf(given, addsUp) < given.length) {
    return amend(table, {
      notes: { doubt: `The row ${name} was kept as data, since it is not the sum of the others.` },
    });
  }
  const changes = {
    rowLabels: rowLabels.slice(0, -1),
    notes: { skipped: `the last row, ${name}, which sums the others` },
  };
  return amend(table, changes, sliceRows(table, 0, rows - 1));
}

function withoutVacantColumns(table: Table, { values, vacant }: Layout): Table {
  const { rows, columns, data } = table;
  const hasEntry = (j: number): boolean => {
    for (let i = 0; i < rows; i++) if (!Number.isNaN(data[i * columns + j])) return true;
    return false;
  };
  const kept = upTo(columns).filter((j) => !vacant.has(values[j]) || hasEntry(j));
  if (kept.length === 0 || kept.length === columns) return table;
  const places = new Set(kept);
  const leftOut = listed(
    values.filter((_, j) => !places.has(j)).map((place) => `column ${place + 1} (empty)`),
  );
  return amend(pickColumns(table, kept, true), { notes: { leftOut } });
}

export function wideCollector(layout: Layout, buffer: RowBuffer): Collector {
  const { names, keys, values } = layout;
  const rowLabels: string[] = [];
  return {
    add(labels, row) {
      buffer.add(row);
      if (labels.length > 0) rowLabels.push(detached(labels[0]));
    },
    finish() {
      const table = new Table(buffer.finish(), {
        rowLabels: keys.length > 0 ? rowLabels : undefined,
        columnLabels: names && values.map((j) => names[j]),
        corner: keys.length > 0 ? names?.[keys[0]] : undefined,
      });
      return withoutTotals(withoutVacantColumns(table, layout));
    },
  };
}
