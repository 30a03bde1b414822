// Decides what each column of a table is: numbers, labels, or left out.
import { describe, mismatch, RpcaError } from "../../errors";
import { invalidFile } from "../files";
import type { Reading } from "../options";
import { type Columns, findColumns, nameOf, upTo, wantedColumns } from "../select";
import { listed, type Notes } from "../table";
import { isEmpty, isWhole } from "./cells";
import type { Kinds } from "./columns";
import { mixedDoubt } from "./leave-out";
import { isGridIndex } from "./levels";
import { isIdentifying, isKeyName } from "./names";
import { type PanelFields, panelFields } from "./panel-fields";

/** What the first rows show. */
export interface Sample extends Columns, Kinds {
  /** The columns that the format itself marks as the labels. */
  readonly index?: readonly number[];
  /** Those that it marks as dates. */
  readonly dates?: ReadonlySet<number>;
}

export interface Layout extends Columns {
  readonly isLong: boolean;
  /** The label columns, if any; for a long table, the columns that name the row and the column. */
  readonly keys: readonly number[];
  /** The columns that are read as text: the keys, and then any others that a panel may need. */
  readonly texts: readonly number[];
  readonly values: readonly number[];
  /** The values that the user or a model has asked for. */
  readonly required: ReadonlySet<number>;
  /** The values that are left out if they stay empty to the end. */
  readonly vacant: ReadonlySet<number>;
  /** The values that name or date their lines. They are fitted, but a repair leaves them alone. */
  readonly identifying: ReadonlySet<number>;
  readonly leftOut: readonly (readonly [field: number, reason?: string])[];
  readonly panel?: PanelFields;
  readonly notes: Notes;
}

type Roles = Pick<Layout, "keys" | "values">;

const REMARKS = /note|comment|remark|flag|status/i;
const IDENTIFIER = /^(id|.*[_ ]id|subject|sample|patient|participant)$/i;
const ROW_NAME = /^(row|user|customer)[_ ]?(id)?$/i;
const COLUMN_NAME = /^(col(umn)?|item|movie|film|product|book|song)[_ ]?(id)?$/i;

/** Whether the first two columns could be the places of entries: each repeats, but no pair does. */
function hasPairs({ width, cells, isText }: Sample): boolean {
  if (width < 3 || width > 4 || isText[2]) return false;
  const isKey = (j: number): boolean => isText[j] || cells[j].every(isWhole);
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

const isArranged = ({ columns, ignore, labels, labelColumn }: Reading): boolean =>
  (columns ?? ignore ?? labels ?? labelColumn) !== undefined;

function isLong(sample: Sample, options: Reading, panel?: PanelFields): boolean {
  const { width, cells, isText } = sample;
  if (options.long) {
    if (!panel || options.columns || namedLongColumns(sample)) return true;
    // Where the first three columns will not do, the panel's own keys are looked for.
    const [first, second, third = 0] = wantedColumns(sample, options);
    const pairs = new Set(cells[first].map((row, i) => `${row}\n${cells[second][i]}`));
    return !isText[third] && !panel.times.includes(third) && pairs.size === cells[first].length;
  }
  if (options.long === false || isArranged(options)) return false;
  return (
    namedLongColumns(sample)?.length === 3 ||
    (width === 3 && isText[0] && isText[1] && hasPairs(sample))
  );
}

/** Numbers name the rows if their header says so, and they run one way; identifiers need only differ. */
function isKeyColumn(name: string, cells: readonly string[]): boolean {
  const runs = (sign: number): boolean =>
    cells.every((cell, i) => i === 0 || sign * (Number(cell) - Number(cells[i - 1])) > 0);
  const areDistinct = new Set(cells).size === cells.length && cells.every(isWhole);
  return (
    (isKeyName(name) && (runs(1) || runs(-1))) || (IDENTIFIER.test(name.trim()) && areDistinct)
  );
}

/** The columns that name the rows together, where there are several. */
function indexOf(sample: Sample): readonly number[] {
  const { width, names, cells, isText, index } = sample;
  if (index?.length) return index;
  const isNameless = (j: number): boolean => names?.[j] === "" && !cells[j].every(isEmpty);
  const nameless = upTo(width).findIndex((j) => !isNameless(j));
  if (nameless > 1 && !isText[1]) return upTo(nameless);
  return names && width > 4 && isGridIndex(cells) ? [0, 1] : [];
}

function labelColumnsOf(sample: Sample, options: Reading, required: ReadonlySet<number>): number[] {
  const { width, names, cells, isText, faults } = sample;
  if (options.labelColumn !== undefined) {
    return findColumns(sample, "labelColumn", [options.labelColumn]).slice(0, 1);
  }
  if (options.labels !== undefined) return options.labels ? [0] : [];
  if (width === 1) return [];
  const ignored = findColumns(sample, "ignore", options.ignore);
  const isFree = (j: number): boolean =>
    !ignored.includes(j) && !(options.expected && required.has(j));
  const index = indexOf(sample).filter((j, k) => isFree(j) && (k === 0 || !required.has(j)));
  const isKey =
    names && !cells[0].every(isEmpty) && (names[0] === "" || isKeyColumn(names[0], cells[0]));
  const texts = upTo(width).filter((j) => isText[j] && !faults[j]);
  if (index.length > 0) return index;
  const [first, ...others] = [...new Set([...(isKey ? [0] : []), ...texts])].filter(isFree) as (
    number | undefined
  )[];
  if (first === undefined) return [];
  // A date joins the labels if they repeat without it.
  const repeats = new Set(cells[first]).size < cells[first].length && !options.hasFeatures;
  const date = repeats ? others.find((j = 0) => sample.dates?.has(j)) : undefined;
  return date === undefined ? [first] : [first, date];
}

function longColumns(sample: Sample, options: Reading): Roles {
  const chosen = options.columns
    ? findColumns(sample, "columns", options.columns)
    : (
        (options.ignore ? undefined : namedLongColumns(sample)) ?? wantedColumns(sample, options)
      ).slice(0, 3);
  if (new Set(chosen).size === chosen.length && chosen.length >= 3) {
    return { keys: chosen.slice(0, 2), values: chosen.slice(2).sort((a, b) => a - b) };
  }
  throw mismatch(
    "RPCA_INVALID_OPTION",
    "option long",
    "three columns: row, column and value",
    String(new Set(chosen).size),
  );
}

function wideColumns(sample: Sample, options: Reading, required: ReadonlySet<number>): Roles {
  const keys = labelColumnsOf(sample, options, required);
  // Text in a column that was asked for is an error, which reading it will place.
  const values = wantedColumns(sample, options).filter(
    (j) => !keys.includes(j) && (!sample.isText[j] || required.has(j)),
  );
  return { keys, values };
}

function requiredOf(sample: Sample, { columns, labels, expected = [] }: Reading): Set<number> {
  const wanted = new Set(expected);
  const { names = [], isText } = sample;
  const amongNumbers = new Set(names.filter((_, j) => !isText[j]));
  const isExpected = (j: number): boolean =>
    names[j] !== "" && wanted.has(names[j]) && !(isText[j] && amongNumbers.has(names[j]));
  return new Set([
    ...findColumns(sample, "columns", columns),
    ...(labels === false && isText[0] ? [0] : []),
    ...upTo(sample.width).filter(isExpected),
  ]);
}

/** A delimiter may end each line; and a blank column with a word for its name, beside the numbers, is for text. */
function vacantOf({ names, cells }: Sample, values: readonly number[], options: Reading): number[] {
  const isBlank = cells.map((column) => column.every(isEmpty));
  if (!names) return values.filter((j) => j > isBlank.lastIndexOf(false));
  const filled = values.filter((j) => !isBlank[j]);
  const isForText = (j: number): boolean =>
    REMARKS.test(names[j]) ||
    (/^\D{3,}$/.test(names[j]) && !(j > filled[0] && j < filled[filled.length - 1]));
  return values.filter(
    (j) => isBlank[j] && (names[j] === "" || (!options.hasFeatures && isForText(j))),
  );
}

function doubtOf(sample: Sample, leftOut: Layout["leftOut"], mayBeLong: boolean): string {
  const looksLong =
    namedLongColumns(sample)?.length === 4 || (sample.cells[0].length >= 20 && hasPairs(sample));
  const doubts = [
    mayBeLong && looksLong
      ? "The file was read as a matrix, but its lines could be (row, column, value); say which with --long or --no-long."
      : "",
    ...leftOut.map(([j, reason = ""]) => mixedDoubt(nameOf(sample, j), reason)),
  ];
  return doubts.filter(Boolean).join(" ");
}

export function chooseLayout(path: string, sample: Sample, options: Reading): Layout {
  const { width, names, cells, isText, faults } = sample;
  if (options.long && (options.labels ?? options.labelColumn) !== undefined) {
    throw new RpcaError(
      "RPCA_INVALID_OPTION",
      "option long: a long table has no label column; --columns chooses its three",
    );
  }
  const required = requiredOf(sample, options);
  const mayBePanel =
    options.long ?? !(isArranged({ ...options, ignore: undefined }) || options.hasFeatures);
  const found = mayBePanel
    ? panelFields(sample, wantedColumns(sample, options), required)
    : undefined;
  const long = isLong(sample, options, found);
  const panel = long ? undefined : found;
  const { keys, values } = long
    ? longColumns(sample, options)
    : wideColumns(sample, options, required);
  if (values.length === 0) {
    const firsts = cells.map(
      (column, j) => describe(column[0]) + (faults[j] ? ` (${faults[j]})` : ""),
    );
    throw invalidFile(path, "at least one column of numbers", `only ${listed(firsts, 3)}`);
  }

  const used = new Set([...keys, ...values]);
  const leftOut = upTo(width)
    .filter((j) => !used.has(j))
    .map((j) => [j, faults[j] ?? (isText[j] ? "text" : undefined)] as const);
  const others = [...(panel?.times ?? []), ...(panel?.entities ?? [])].filter((j) => !used.has(j));
  const notes = {
    labels: listed(keys.map((j) => nameOf(sample, j))),
    leftOut: listed(
      leftOut.map(([j, reason]) => nameOf(sample, j) + (reason ? ` (${reason})` : "")),
    ),
    doubt: doubtOf(sample, leftOut, !long && options.long === undefined),
  };
  const vacant = new Set(vacantOf(sample, values, options).filter((j) => !required.has(j)));
  const texts = [...keys, ...others];
  const identifying = new Set(
    options.columns ? [] : values.filter((j) => isIdentifying(names?.[j] ?? "", cells[j])),
  );
  return {
    width,
    names,
    isLong: long,
    keys,
    texts,
    values,
    required,
    vacant,
    identifying,
    leftOut,
    panel,
    notes,
  };
}
