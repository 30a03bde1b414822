// Finds the table in a JSON document.
import { describe } from "../../errors";
import { invalidFile } from "../files";
import type { Body } from "../grid/body";
import { type GridRecord, toCell } from "../grid/cells";
import { joinLevels } from "../grid/levels";
import { linesToSample, startBody, startNamedBody } from "../grid/start";
import type { Reading } from "../options";
import type { Place } from "../origin";
import { finishSteps, isNest, type Path, readRecords, valueAt } from "../records";
import type { Notes } from "../table";

const DEEPEST = 3;
const NAME_KEYS = ["columns", "column_names", "fields", "header", "headers"];
const UNIT = "record";

export interface Shape {
  readonly body: Body;
  /** The way to the array or object whose members hold the values. */
  readonly root: Path;
  /** The way on from there to a value: first the member. */
  readonly pathOf: (place: Place) => Path;
  /** Whether a line is a member, and nothing else needs to know of a new one. */
  readonly takesLines: boolean;
  readonly notes?: Notes;
}

const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;
const isRow = (value: unknown): value is unknown[] => Array.isArray(value) && value.every(isScalar);
const labelOf = (value: unknown): string =>
  Array.isArray(value)
    ? joinLevels(value.map(labelOf))
    : String(toCell(isNest(value) ? (value.name ?? value.id) : value));

/** The ways to the arrays of records or rows, which a reply may wrap in other things. */
function tablesIn(value: unknown, path: Path): Path[] {
  if (isScalar(value)) return [];
  const isTable =
    Array.isArray(value) && (isRow(value[0]) || (isNest(value[0]) && !Array.isArray(value[1])));
  if (isTable) return [path];
  const members = Array.isArray(value)
    ? [...value.slice(0, DEEPEST).entries()]
    : Object.entries(value as object);
  return path.length < DEEPEST
    ? members.flatMap(([key, member]) => tablesIn(member, [...path, key]))
    : [];
}

export function rowOf(place: string, row: unknown, line: number): GridRecord {
  if (isRow(row)) return { cells: row.map(toCell), line };
  throw invalidFile(place, "an array of numbers, as the others are", describe(row));
}

function namedBody(
  name: string,
  lines: GridRecord[],
  names: string[],
  hasIndex: boolean,
  options: Reading,
): Body {
  const ragged = lines.find(({ cells }) => cells.length !== names.length);
  if (ragged) {
    const [expected, got] = [names.length, ragged.cells.length].map(
      (count) => count - Number(hasIndex),
    );
    throw invalidFile(
      `${name}, ${UNIT} ${ragged.line}`,
      `${expected} values, one for each column`,
      String(got),
    );
  }
  const known = { names, index: hasIndex ? [0] : undefined, unit: UNIT };
  const body = startNamedBody(name, lines.slice(0, linesToSample(names.length)), known, options);
  for (const line of lines) body.addCells(line);
  return body;
}

/** Arrays of values. Their names and labels may stand beside them, as in pandas's "split". */
function ofRows(name: string, document: unknown, root: Path, options: Reading): Shape {
  const rows = (valueAt(document, root) as unknown[]).map((row, i) =>
    rowOf(`${name}, ${UNIT} ${i + 1}`, row, i + 1),
  );
  const beside = (key: string): unknown =>
    root.length > 0 ? valueAt(document, [...root.slice(0, -1), key]) : undefined;
  const [columns, labels] = [
    NAME_KEYS.map(beside).find((each) => Array.isArray(each)),
    beside("index"),
  ];
  const index =
    columns && Array.isArray(labels) && labels.length === rows.length
      ? labels.map(labelOf)
      : undefined;
  const pathOf = ({ line, field }: Place): Path => [line - 1, field - (index ? 1 : 0)];
  if (!columns) {
    const early = linesToSample(rows[0].cells.length);
    const body = startBody(name, rows.slice(0, early), options, { unit: UNIT });
    for (const row of rows.slice(early)) body.add(row);
    return { body, root, pathOf, takesLines: true };
  }
  const lines = index
    ? rows.map(({ cells, line }, i) => ({ cells: [index[i], ...cells], line }))
    : rows;
  const names = [...(index ? [""] : []), ...columns.map(labelOf)];
  return {
    body: namedBody(name, lines, names, index !== undefined, options),
    root,
    pathOf,
    takesLines: !index,
  };
}

/** An array or an object for each column, as pandas writes by default. */
function ofColumns(name: string, document: object, options: Reading): Shape {
  const names = Object.keys(document);
  const columns = Object.values(document) as object[];
  const hasIndex = !columns.every((column) => Array.isArray(column));
  const keys = [...new Set(columns.flatMap((column) => Object.keys(column)))];
  if (keys.length === 0) throw invalidFile(name, "at least one row of numbers", "none");
  const short = hasIndex
    ? -1
    : columns.findIndex((column) => Object.keys(column).length < keys.length);
  if (short >= 0) {
    throw invalidFile(
      `${name}, key ${describe(names[short])}`,
      `${keys.length} values, as the others have`,
      "fewer",
    );
  }
  const lines = keys.map((key, i) => ({
    cells: [...(hasIndex ? [key] : []), ...columns.map((column) => toCell(valueAt(column, [key])))],
    line: i + 1,
  }));
  return {
    body: namedBody(name, lines, hasIndex ? ["", ...names] : names, hasIndex, options),
    root: [],
    pathOf: ({ line, field }) => [names[field - Number(hasIndex)], keys[line - 1]],
    takesLines: false,
    notes: { readAs: "JSON with a key for each column" },
  };
}

export function shapeOf(name: string, document: unknown, options: Reading): Shape {
  const lengthAt = (path: Path): number => (valueAt(document, path) as unknown[]).length;
  const tables = tablesIn(document, []).filter(
    (path) => ![...NAME_KEYS, "index"].includes(String(path.at(-1))),
  );
  const root = tables.sort((a, b) => lengthAt(b) - lengthAt(a)).at(0);
  if (!root) {
    const areColumns = isNest(document) && !Object.values(document).some(isScalar);
    if (areColumns) return ofColumns(name, document, options);
    throw invalidFile(
      name,
      "an array of records or of rows, or a key for each column",
      `${describe(document)} with none`,
    );
  }
  const readAs = root.length > 0 ? `the JSON under ${describe(root.join("."))}` : undefined;
  const members = valueAt(document, root) as unknown[];
  if (!isNest(members[0])) return { ...ofRows(name, document, root, options), notes: { readAs } };
  const { body, paths, leftOut } = finishSteps(
    readRecords(name, members, options, { unit: UNIT, first: 1 }),
  );
  const pathOf = ({ line, field }: Place): Path => [line - 1, ...paths[field]];
  return { body, root, pathOf, takesLines: true, notes: { readAs, leftOut } };
}
