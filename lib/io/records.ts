// Objects as the lines of a table, with a column for each key. JSON files and the library share this.
import { describe } from "../errors";
import { invalidFile } from "./files";
import type { Body } from "./grid/body";
import { type Cell, type GridRecord, toCell } from "./grid/cells";
import { linesToSample, startNamedBody } from "./grid/start";
import type { Reading } from "./options";
import { listed } from "./table";

const DEEPEST = 8;
const CELLS_A_STEP = 1 << 13;

export type Path = readonly (string | number)[];
export type Fields = Readonly<Record<string, unknown>>;

/** A decimal, as database drivers give them, is an object that says its digits. */
const isDecimal = (value: unknown): value is number =>
  typeof (value as Partial<Fields> | null | undefined)?.toFixed === "function";

/** An object that only holds others, as a date or a decimal does not. */
export const isNest = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === "[object Object]" && !isDecimal(value);

export function valueAt(record: unknown, path: Path): unknown {
  let value = record;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Fields)[key];
  }
  return value;
}

/** A copy of `record`, but for one value. */
export const withValue = (record: unknown, [key, ...rest]: Path, value: unknown): Fields => ({
  ...(isNest(record) ? record : {}),
  [key]: rest.length > 0 ? withValue(valueAt(record, [key]), rest, value) : value,
});

/** The keys that records have, with those of the objects inside them. */
export class Keys {
  readonly #inner = new Map<string, Keys>();
  #holdsList = false;

  learn(record: Fields, depth = 0): void {
    for (const key of Object.keys(record)) {
      const value = record[key];
      let inner = this.#inner.get(key);
      if (!inner) this.#inner.set(key, (inner = new Keys()));
      if (typeof value !== "object" || value === null) continue;
      if (Array.isArray(value) || ArrayBuffer.isView(value)) inner.#holdsList = true;
      else if (isNest(value) && depth < DEEPEST) inner.learn(value, depth + 1);
    }
  }

  paths(ofLists = false): string[][] {
    return [...this.#inner].flatMap(([key, inner]) => {
      if (inner.#inner.size > 0) return inner.paths(ofLists).map((path) => [key, ...path]);
      return inner.#holdsList === ofLists ? [[key]] : [];
    });
  }

  /** For the notes: the keys that are not among `paths`. */
  leftOut(paths: readonly Path[]): string | undefined {
    const known = new Set(paths.map((path) => path.join(".")));
    const named = (ofLists: boolean, reason: string): string[] =>
      this.paths(ofLists)
        .map((path) => path.join("."))
        .filter((name) => !known.has(name))
        .map((name) => `${describe(name)} (${reason})`);
    return listed([...named(true, "lists"), ...named(false, "not in the first lines")]);
  }
}

const cellOf = (value: unknown): Cell =>
  typeof value === "object" && isDecimal(value) ? String(value) : toCell(value);

export const cellsOf = (record: unknown, paths: readonly Path[]): Cell[] =>
  paths.map((path) => cellOf(valueAt(record, path)));

export function requireRecord(place: string, record: unknown): Fields {
  if (isNest(record)) return record;
  throw invalidFile(place, "an object, as the others are", describe(record));
}

export interface RecordTable {
  readonly body: Body;
  readonly paths: readonly Path[];
  readonly leftOut?: string;
}

/** Goes through the records twice, and yields about every millisecond. */
export function* readRecords(
  name: string,
  records: readonly unknown[],
  options: Reading,
  { unit, first }: { unit: string; first: number },
): Generator<void, RecordTable> {
  const keys = new Keys();
  const height = Math.ceil(CELLS_A_STEP / (Object.keys(records[0] as object).length + 1));
  for (const [i, record] of records.entries()) {
    keys.learn(isNest(record) ? record : requireRecord(`${name}, ${unit} ${first + i}`, record));
    if ((i + 1) % height === 0) yield;
  }
  const paths = keys.paths();
  if (paths.length === 0) throw invalidFile(name, "at least one key that holds numbers", "none");
  const lineOf = (record: unknown, i: number): GridRecord => ({
    cells: cellsOf(record, paths),
    line: first + i,
  });
  const early = records.slice(0, linesToSample(paths.length)).map(lineOf);
  const body = startNamedBody(
    name,
    early,
    { names: paths.map((path) => path.join(".")), unit },
    options,
  );
  for (const [i, record] of records.entries()) {
    body.addCells(lineOf(record, i));
    if ((i + 1) % height === 0) yield;
  }
  return { body, paths, leftOut: keys.leftOut(paths) };
}

export function finishSteps<T>(steps: Generator<void, T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
