// Decides what each column of a table is: numbers, labels, or left out.
import { describe, mismatch, RpcaError } from "../../errors";
import { invalidFile } from "../files";
import type { ReadOptions } from "../options";
import { type Columns, findColumns, nameOf, upTo, wantedColumns } from "../select";
import { listed, type Notes } from "../table";
import { isEmpty } from "./cells";
import { isKeyName } from "./numeric-header";

/** What the first rows show. */
export interface Sample extends Columns {
  /** Column by column. */
  readonly cells: readonly (readonly string[])[];
  readonly isText: readonly boolean[];
  /** A column that the format itself marks as the labels. */
  readonly index?: number;
}

export interface Layout extends Columns {
  /** The label column, if any; for a long table, the columns that name the row and the column. */
  readonly keys: readonly number[];
  readonly values: readonly number[];
  /** The values that have neither a name nor, so far, an entry: a delimiter may end each line. */
  readonly vacant: ReadonlySet<number>;
  readonly notes: Notes;
}

const IDENTIFIER = /^(id|.*[_ ]id|subject|sample|patient|participant)$/i;
const ROW_NAME = /^(row|user|customer)[_ ]?(id)?$/i;
const COLUMN_NAME = /^(col(umn)?|item|movie|film|product|book|song)[_ ]?(id)?$/i;

/** Whether the first two columns could be the places of entries: each repeats, but no pair does. */
function hasPairs({ width, cells, isText }: Sample): boolean {
  if (width < 3 || width > 4 || isText[2]) return false;
  const isKey = (j: number): boolean =>
    isText[j] || cells[j].every((cell) => /^\s*\d+\s*$/.test(cell));
  const repeats = (keys: readonly string[]): boolean => new Set(keys).size < keys.length;
  const pairs = cells[0].map((row, i) => `${row}\n${cells[1][i]}`);
  return isKey(0) && isKey(1) && repeats(cells[0]) && repeats(cells[1]) && !repeats(pairs);
}

/** The row, column and possible values of a long table, where the header names them in any order. */
function namedLongColumns({ names = [], isText }: Sample): number[] | undefined {
  const keys = [ROW_NAME, COLUMN_NAME].map((form) => names.findIndex((name) => form.test(name)));
  const isValue = (j: number): boolean =>
    !keys.includes(j) && !isText[j] && !/^($|time|date)/i.test(names[j]);
  return keys.includes(-1) ? undefined : [...keys, ...upTo(names.length).filter(isValue)];
}

function isLong(sample: Sample, options: ReadOptions): boolean {
  if (options.long !== undefined) return options.long;
  const { width, isText } = sample;
  const isArranged = options.columns ?? options.ignore ?? options.labels ?? options.labelColumn;
  if (isArranged !== undefined) return false;
  return (
    namedLongColumns(sample)?.length === 3 ||
    (width === 3 && isText[0] && isText[1] && hasPairs(sample))
  );
}

/** Numbers name the rows if their header says so, and they run one way; identifiers need only differ. */
function isKeyColumn(name: string, cells: readonly string[]): boolean {
  const runs = (sign: number): boolean =>
    cells.every((cell, i) => i === 0 || sign * (Number(cell) - Number(cells[i - 1])) > 0);
  const areDistinct =
    new Set(cells).size === cells.length && cells.every((cell) => /^\s*\d+\s*$/.test(cell));
  return (
    (isKeyName(name) && (runs(1) || runs(-1))) || (IDENTIFIER.test(name.trim()) && areDistinct)
  );
}

function labelColumnOf(sample: Sample, options: ReadOptions): number | undefined {
  const { width, names, cells, isText, index } = sample;
  if (options.labelColumn !== undefined) {
    return findColumns(sample, "labelColumn", [options.labelColumn])[0];
  }
  if (options.labels !== undefined) return options.labels ? 0 : undefined;
  if (width === 1) return undefined;
  const isKey =
    names && !cells[0].every(isEmpty) && (names[0] === "" || isKeyColumn(names[0], cells[0]));
  const ignored = findColumns(sample, "ignore", options.ignore);
  const candidates = [index, isKey ? 0 : undefined, ...upTo(width).filter((j) => isText[j])];
  return candidates.find((j) => j !== undefined && !ignored.includes(j));
}

function longColumns(sample: Sample, options: ReadOptions): Pick<Layout, "keys" | "values"> {
  const chosen = options.columns
    ? findColumns(sample, "columns", options.columns)
    : (
        (options.ignore ? undefined : namedLongColumns(sample)) ?? wantedColumns(sample, options)
      ).slice(0, 3);
  if (new Set(chosen).size === 3 && chosen.length === 3) {
    return { keys: chosen.slice(0, 2), values: [chosen[2]] };
  }
  throw mismatch(
    "RPCA_INVALID_OPTION",
    "option long",
    "three columns: row, column and value",
    String(new Set(chosen).size),
  );
}

function wideColumns(sample: Sample, options: ReadOptions): Pick<Layout, "keys" | "values"> {
  const key = labelColumnOf(sample, options);
  // Text in a column that was asked for is an error, which reading it will place.
  const isAskedFor = (j: number): boolean =>
    options.columns !== undefined || (j === 0 && options.labels === false);
  const values = wantedColumns(sample, options).filter(
    (j) => j !== key && (!sample.isText[j] || isAskedFor(j)),
  );
  return { keys: key === undefined ? [] : [key], values };
}

export function chooseLayout(path: string, sample: Sample, options: ReadOptions): Layout {
  const { width, names, cells, isText } = sample;
  const long = isLong(sample, options);
  if (long && (options.labels ?? options.labelColumn) !== undefined) {
    throw new RpcaError(
      "RPCA_INVALID_OPTION",
      "option long: a long table has no label column; --columns chooses its three",
    );
  }
  const { keys, values } = (long ? longColumns : wideColumns)(sample, options);
  if (values.length === 0) {
    throw invalidFile(
      path,
      "at least one column of numbers",
      `only ${listed(
        cells.map((column) => describe(column[0])),
        3,
      )}`,
    );
  }

  const used = new Set([...keys, ...values]);
  const leftOut = upTo(width).filter((j) => !used.has(j));
  const lastFilled = cells.findLastIndex((column) => !column.every(isEmpty));
  const isVacant = (j: number): boolean =>
    names ? names[j] === "" && cells[j].every(isEmpty) : j > lastFilled;
  const looksLong =
    namedLongColumns(sample)?.length === 4 || (cells[0].length >= 20 && hasPairs(sample));
  const mayBeLong = !long && options.long === undefined && looksLong;
  const notes = {
    labels: listed(keys.map((j) => nameOf(sample, j))),
    leftOut: listed(leftOut.map((j) => nameOf(sample, j) + (isText[j] ? " (text)" : ""))),
    doubt: mayBeLong
      ? "The file was read as a matrix, but its lines could be (row, column, value); say which with --long or --no-long."
      : undefined,
  };
  return { width, names, keys, values, vacant: new Set(values.filter(isVacant)), notes };
}
