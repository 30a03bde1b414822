// JSON Lines: a record or a row on each line, read as a stream.
import { changedSinceRead, invalidFile } from "../files";
import type { Body } from "../grid/body";
import { startBody, startNamedBody } from "../grid/start";
import type { Reading } from "../options";
import { cellsOf, isNest, Keys, type Path, requireRecord, valueAt } from "../records";
import { amend, type Table } from "../table";
import { Codec } from "../text/raw";
import { type RecordEditor, rewriteRecords } from "../text/rewrite";
import { composed, replacementsFor, Values } from "./edit";
import { rowOf } from "./shapes";
import { parse } from "./syntax";

export interface JsonLine {
  readonly value: unknown;
  readonly line: number;
}

export class JsonLines {
  readonly #body: Body;
  readonly #keys = new Keys();
  /** Of records. The first lines settle them. */
  readonly #paths?: readonly Path[];

  constructor(
    private readonly name: string,
    private readonly early: readonly JsonLine[],
    options: Reading,
  ) {
    if (!isNest(early[0].value)) {
      const rows = early.map(({ value, line }) => rowOf(`${name}, line ${line}`, value, line));
      this.#body = startBody(name, rows, options, {});
      return;
    }
    for (const { value, line } of early) {
      this.#keys.learn(requireRecord(`${name}, line ${line}`, value));
    }
    const paths = (this.#paths = this.#keys.paths());
    if (paths.length === 0) throw invalidFile(name, "at least one key that holds numbers", "none");
    const records = early.map(({ value, line }) => ({ cells: cellsOf(value, paths), line }));
    this.#body = startNamedBody(
      name,
      records,
      { names: paths.map((path) => path.join(".")) },
      options,
    );
    for (const record of records) this.#body.addCells(record);
  }

  add({ value, line }: JsonLine): void {
    const place = `${this.name}, line ${line}`;
    if (!this.#paths) {
      this.#body.add(rowOf(place, value, line));
      return;
    }
    this.#keys.learn(requireRecord(place, value));
    this.#body.addCells({ cells: cellsOf(value, this.#paths), line });
  }

  finish(encoding?: string): Table {
    const { name, early } = this;
    const { layout, reader } = this.#body;
    const pathOf = (field: number): Path => this.#paths?.[field] ?? [field];
    const values = new Values(reader, (field) =>
      early.map(({ value }) => valueAt(value, pathOf(field))),
    );
    const editor: RecordEditor = {
      isWhole: () => true,
      edit(record, { cells }) {
        const settings = cells.map(
          ({ field, value }) => [pathOf(field), values.of(field, value)] as const,
        );
        const replacements = replacementsFor(record.text, settings);
        if (!replacements) throw changedSinceRead(name);
        return record.with(replacements);
      },
      compose(line, templates) {
        const recordAt = (from: number): unknown =>
          parse(name, templates.get(from)?.text ?? "", from);
        return codec.encode(composed(line, layout.width, pathOf, recordAt, values));
      },
    };
    const codec = new Codec(encoding);
    const table = this.#body.finish({
      unit: "line",
      ending: "jsonl",
      nearest: values.nearest,
      rewrite: (source, mending) => rewriteRecords(source, codec, mending, editor),
    });
    return amend(table, { notes: { leftOut: this.#paths && this.#keys.leftOut(this.#paths) } });
  }
}
