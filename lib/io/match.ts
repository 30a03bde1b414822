// Lines one table up with another by their labels.
import { describe } from "../errors";
import { sliceRows } from "../linalg/arrange";
import { Matrix } from "../linalg/matrix";
import { invalidFile } from "./files";
import { rearranged } from "./origin";
import { pickColumns, pickRows, upTo } from "./select";
import { amend, isFreeForm, listed, type Table } from "./table";

const REPEATED = -1;

function placesBy(
  labels: readonly string[],
  keyOf: (label: string) => string,
): Map<string, number> {
  const places = new Map<string, number>();
  labels.forEach((label, at) => {
    const key = keyOf(label);
    places.set(key, places.has(key) ? REPEATED : at);
  });
  return places;
}

/** Where each wanted label is. Letter case counts only where it tells two labels apart. */
function placesOf(
  path: string,
  labels: readonly string[],
  wanted: readonly string[],
  expected: (label: string) => string,
): number[] {
  const exact = (label: string): string => label.trim().normalize();
  const loose = (label: string): string => exact(label).toLowerCase();
  const isSame =
    labels.length === wanted.length &&
    labels.every((label, at) => exact(label) === exact(wanted[at]));
  if (isSame) return upTo(labels.length);

  const [exactPlaces, loosePlaces] = [placesBy(labels, exact), placesBy(labels, loose)];
  const rivals = placesBy([...new Set(wanted.map(exact))], loose);
  return wanted.map((label) => {
    const isUnrivalled = rivals.get(loose(label)) !== REPEATED;
    const place =
      exactPlaces.get(exact(label)) ?? (isUnrivalled ? loosePlaces.get(loose(label)) : undefined);
    if (place !== undefined && place !== REPEATED) return place;
    const got = place === REPEATED ? "several" : `none among ${listed(labels.map(describe), 5)}`;
    throw invalidFile(path, expected(describe(label)), got);
  });
}

/** Takes a first column of numbers as labels, if it holds every label that is wanted. */
function withKeyColumn(table: Table, wanted: readonly string[]): Table {
  if (table.rowLabels || table.columns < 2) return table;
  const rowLabels = upTo(table.rows).map((i) => String(table.get(i, 0)));
  const present = new Set(rowLabels);
  if (present.size < table.rows || !wanted.every((label) => present.has(label))) return table;
  return amend(pickColumns(table, upTo(table.columns).slice(1)), { rowLabels });
}

/** A row for each wanted label. Without labels on both sides, rows go by position. */
export function matchRows(path: string, table: Table, wanted?: readonly string[]): Table {
  const keyed = wanted ? withKeyColumn(table, wanted) : table;
  if (!wanted || !keyed.rowLabels) return table;
  const expected = (label: string): string => `one row labelled ${label}, as in the data`;
  return pickRows(keyed, placesOf(path, keyed.rowLabels, wanted, expected));
}

/** A header of numbers passes for data, and is known by its being the model's. */
export function withNumericHeader(table: Table, wanted?: readonly string[]): Table {
  if (!wanted || !isFreeForm(table) || table.columnLabels || table.rows < 2) return table;
  if (wanted.some((label) => Number.isNaN(Number(label)))) return table;
  const byValue = new Map(wanted.map((label) => [Number(label), label]));
  const columnLabels = Array.from(table.row(0), (value) => byValue.get(value) ?? String(value));
  const present = new Set(columnLabels);
  if (!wanted.every((label) => present.has(label))) return table;
  const labels = {
    columnLabels,
    rowLabels: table.rowLabels?.slice(1),
    corner: table.rowLabels?.[0],
    origin: rearranged(table.origin, (i, j) => [i + 1, j]),
  };
  const notes = { header: "the first line, which has the model's names" };
  return amend(table, { ...labels, notes }, sliceRows(table, 1, table.rows));
}

/** A long table names only the columns in which it has an entry. */
function withAbsentColumns(table: Table, wanted: readonly string[]): Table {
  const { rows, columnLabels = [] } = table;
  const present = new Set(columnLabels);
  const absent = wanted.filter((label) => !present.has(label));
  if (!table.isLong || absent.length === 0 || absent.length === wanted.length) return table;
  const wider = new Matrix(rows, table.columns + absent.length);
  wider.data.fill(NaN);
  for (let i = 0; i < rows; i++) wider.row(i).set(table.row(i));
  const origin = rearranged(table.origin, (i, j) => (j < columnLabels.length ? [i, j] : undefined));
  return amend(table, { columnLabels: [...columnLabels, ...absent], origin }, wider);
}

/** Where each of a model's columns is in a header. */
export const columnPlaces = (
  path: string,
  header: readonly string[],
  wanted: readonly string[],
): number[] =>
  placesOf(path, header, wanted, (label) => `one column named ${label}, as in the model`);

/** A column for each of a model's labels. Without labels on both sides, columns go by position. */
export function matchColumns(path: string, given: Table, wanted?: readonly string[]): Table {
  if (!wanted) return given;
  const table = withAbsentColumns(given, wanted);
  const { columnLabels } = table;
  if (!columnLabels) return table;
  const places = columnPlaces(path, columnLabels, wanted);
  const used = new Set(places);
  if (used.size < places.length) {
    throw invalidFile(path, "the model's columns in order, as it has a name twice", "others");
  }
  const others = columnLabels.filter((_, j) => !used.has(j));
  const leftOut = listed(others.map((name) => `${describe(name)} (not in the model)`));
  return amend(pickColumns(table, places), { notes: { leftOut } });
}
