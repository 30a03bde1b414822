// A table with a line for each entity at each time. Only the whole file shows that, as either may come slowly.
import { Matrix } from "../../linalg/matrix";
import { invalidFile } from "../files";
import { DEFAULT_ENTRIES } from "../limits";
import type { Reading } from "../options";
import { nameOf, pickColumns, upTo } from "../select";
import { amend, listed, Table } from "../table";
import { countPairs, type Key, KeyColumn, keyOf } from "./keys";
import type { Layout } from "./layout";
import { joinLevels } from "./levels";
import { longCollector } from "./long";

/**
 * Beyond these, measures check each other well enough within a line. Two cannot say which of them is
 * wrong. A table whose keys are all text is sound as it stands, and so is changed less readily.
 */
const MOST_MEASURES = { alone: 2, withKeys: 4 };
/** Up to this share of repeated pairs looks like a slip in a panel. */
const FEW_REPEATS = 0.1;

interface Panel {
  readonly entity: Key;
  readonly time: Key;
  /** Columns of the wide table. */
  readonly measures: readonly number[];
}

export class PanelFinder {
  readonly #columns: KeyColumn[];

  constructor(
    private readonly file: { path: string; unit: string },
    private readonly layout: Layout,
    private readonly options: Reading,
  ) {
    this.#columns = layout.texts.map((field) => new KeyColumn(field));
  }

  add(texts: readonly string[]): void {
    this.#columns.forEach((column, k) => {
      column.add(texts[k] ?? "");
    });
  }

  /** `table` has a row for each line that was added, but perhaps the last. It may be spoilt. */
  arrange(table: Table): Table {
    const { long, expected } = this.options;
    const { rows } = table;
    const keys = this.#keyColumns(table);
    const isTime = ({ field }: KeyColumn): boolean =>
      this.layout.panel?.times.includes(field) === true;
    const time = keyOf(rows, keys.filter(isTime));
    const isAsked = long === true || expected !== undefined;
    // The years of a single entity are its labels, as they would be in the first column.
    const only =
      time.count === rows &&
      rows > 2 &&
      !isAsked &&
      keys.every((each) => isTime(each) || each.count === 1);
    if (only)
      return this.#stacked(table, {
        time,
        entity: keyOf(
          rows,
          keys.filter((each) => !isTime(each)),
        ),
        measures: upTo(table.columns),
      });
    const recurs = (key: Key): boolean => isAsked || (key.count > 1 && 2 * key.count <= rows);
    const entity =
      recurs(time) &&
      keyOf(
        rows,
        keys.filter((each) => !isTime(each)),
        time,
      );
    if (!entity || !recurs(entity)) return table;

    const isBlank = (line: number): boolean => !entity.labelAt(line) || !time.labelAt(line);
    const repeats = rows - countPairs(entity, time);
    const panel = { entity, time, measures: this.#measuresOf(table, entity, time) };
    if (panel.measures.length === 0) {
      if (!long) return table;
      throw invalidFile(this.file.path, "a column of values beside the names and times", "none");
    }
    if (long) return this.#spread(table, panel, keys);
    if (repeats > 0 || upTo(rows).some(isBlank)) {
      return repeats > FEW_REPEATS * rows
        ? table
        : amend(table, { notes: { doubt: this.#doubt(panel) } });
    }

    return this.#shouldSpread(table, panel)
      ? this.#spread(table, panel, keys)
      : this.#stacked(table, panel);
  }

  #shouldSpread(table: Table, { entity, time, measures }: Panel): boolean {
    const { expected, maxEntries = DEFAULT_ENTRIES } = this.options;
    const { length } = measures;
    if (expected) {
      const areColumns = measures.some((j) => expected.includes(table.columnLabels?.[j] ?? ""));
      return !areColumns && (this.#isExpected(time, length) || this.#isExpected(entity, length));
    }
    const size = entity.count * time.count;
    const most = length < table.columns ? MOST_MEASURES.withKeys : MOST_MEASURES.alone;
    return (
      size * length <= maxEntries && (length === 1 || (length <= most && 2 * table.rows >= size))
    );
  }

  /** Whether the model has a column for any of the key's labels. */
  #isExpected(key: Key, measures: number): boolean {
    const labels = new Set(key.codes.map((_, line) => key.labelAt(line)));
    const withoutMeasure = (name: string): string =>
      measures > 1 ? name.replace(/^.*? \/ /, "") : name;
    return this.options.expected?.some((name) => labels.has(withoutMeasure(name))) === true;
  }

  #fieldOf(table: Table, column: number): number {
    return table.origin?.placeOf(0, column)?.field ?? column;
  }

  #numbersAsKey(table: Table, column: number): KeyColumn {
    const key = new KeyColumn(this.#fieldOf(table, column));
    for (let i = 0; i < table.rows; i++) {
      const value = table.data[i * table.columns + column];
      key.add(Number.isNaN(value) ? "" : String(value));
    }
    return key;
  }

  /** In the order of the file. */
  #keyColumns(table: Table): KeyColumn[] {
    const { times = [], entities = [] } = this.layout.panel ?? {};
    const isKey = (field: number): boolean => times.includes(field) || entities.includes(field);
    const numeric = upTo(table.columns).filter((j) => isKey(this.#fieldOf(table, j)));
    for (const { codes } of this.#columns) codes.splice(table.rows);
    return [...this.#columns, ...numeric.map((j) => this.#numbersAsKey(table, j))]
      .filter(({ field, codes }) => isKey(field) && codes.length === table.rows)
      .sort((a, b) => a.field - b.field);
  }

  /** Not the keys, nor a code or a latitude that stays the same for each entity, nor an empty column. */
  #measuresOf(table: Table, entity: Key, time: Key): number[] {
    const { times = [], entities = [] } = this.layout.panel ?? {};
    const others = upTo(table.columns).filter(
      (j) => ![...times, ...entities].includes(this.#fieldOf(table, j)),
    );
    if (this.options.expected || time.count < 2) return others;
    return others.filter((j) => {
      const first = new Map<number, number>();
      return entity.codes.some((code, i) => {
        const value = table.data[i * table.columns + j];
        if (!first.has(code)) first.set(code, value);
        return !Object.is(first.get(code), value);
      });
    });
  }

  #named(key: Key): string {
    return listed(key.parts.map(({ field }) => nameOf(this.layout, field))) ?? "";
  }

  #doubt({ entity, time }: Panel): string {
    return `The file was read line by line. It could be a long table of ${this.#named(entity)} by ${this.#named(time)}, but some pairs are blank or repeated; --long says where, and --no-long settles it.`;
  }

  #leftOut(table: Table, { entity, time, measures }: Panel): string[] {
    const used = [...entity.parts, ...time.parts].map(({ field }) => field);
    const numeric = upTo(table.columns)
      .filter((j) => !measures.includes(j))
      .map((j) => this.#fieldOf(table, j));
    return numeric
      .filter((field) => !used.includes(field))
      .map((field) => `${nameOf(this.layout, field)} (no measure)`);
  }

  /** The notes of the wide table, but for what it said of the keys. */
  #notes(table: Table, panel: Panel, labels: string): Table["notes"] {
    const used = [...panel.entity.parts, ...panel.time.parts].map(({ field }) => field);
    const { keys, leftOut } = this.layout;
    const unused = [...keys.map((field) => [field, "text"] as const), ...leftOut].filter(
      ([field]) => !used.includes(field),
    );
    const named = unused.map(
      ([field, reason]) => `${nameOf(this.layout, field)} (${reason ?? "not asked for"})`,
    );
    const all = [listed([...named, ...this.#leftOut(table, panel)]), table.notes.leftOut];
    return { ...table.notes, labels, leftOut: all.filter(Boolean).join("; ") || undefined };
  }

  /** A row for each line still, with the time among its labels. */
  #stacked(table: Table, panel: Panel): Table {
    const { entity, time } = panel;
    const keys = [...entity.parts, ...time.parts].map(({ field }) => field);
    const kept = upTo(table.columns).filter((j) => !keys.includes(this.#fieldOf(table, j)));
    if (kept.length === table.columns || kept.length === 0) return table;
    const { columnLabels, origin, rows, columns, data } = pickColumns(table, kept, true);
    const notes = this.#notes(
      table,
      { ...panel, measures: kept },
      `${this.#named(entity)}, ${this.#named(time)}`,
    );
    return new Table(new Matrix(rows, columns, data), {
      rowLabels: upTo(rows).map((i) => joinLevels([entity.labelAt(i), time.labelAt(i)])),
      corner: joinLevels(keys.map((field) => this.layout.names?.[field] ?? "")),
      ...{ columnLabels, origin, notes },
    });
  }

  /** Entities by times. With several measures, whichever there are more of gives the rows. */
  #spread(table: Table, panel: Panel, keys: readonly KeyColumn[]): Table {
    const { entity, time, measures } = panel;
    const { expected, maxEntries } = this.options;
    const isTurned =
      measures.length > 1 &&
      (expected ? this.#isExpected(entity, measures.length) : time.count > entity.count);
    const [down, across] = isTurned ? [time, entity] : [entity, time];
    const fieldsOf = (key: Key): number[] =>
      [...key.parts, ...keys.filter((each) => key.determines(each))].map(({ field }) => field);
    const layout = {
      ...this.layout,
      sides: [fieldsOf(down), fieldsOf(across)] as const,
      values: measures.map((j) => this.#fieldOf(table, j)),
      sortsDates: true,
    };
    const collector = longCollector(
      this.file,
      layout,
      table.data instanceof Float32Array ? "f4" : "f8",
      maxEntries,
    );
    for (let i = 0; i < table.rows; i++) {
      const line = table.origin?.placeOf(i, 0)?.line ?? 0;
      collector.add(
        [down.labelAt(i), across.labelAt(i)],
        measures.map((j) => table.get(i, j)),
        line,
      );
    }
    const readAs = `a row for each ${this.#named(down)}, and a column for each ${this.#named(across)} (--no-long keeps the lines)`;
    return amend(amend(collector.finish(), { notes: { readAs } }), {
      notes: this.#notes(table, panel, this.#named(down)),
    });
  }
}
