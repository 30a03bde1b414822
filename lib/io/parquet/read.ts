// Parquet files. Their schema says which columns are numbers.
import { decoding } from "../files";
import { Body, noRows } from "../grid/body";
import type { Cell } from "../grid/cells";
import { chooseLayout, type Sample } from "../grid/layout";
import { NumberReader } from "../grid/numbers";
import { Speller } from "../grid/spelling";
import { SAMPLE } from "../grid/start";
import { ValueReader } from "../grid/values";
import { requireSize } from "../limits";
import type { ReadOptions } from "../options";
import type { Source } from "../source";
import type { Table } from "../table";
import { openParquet, type ParquetFile } from "./file";
import { parquetForm } from "./rewrite";

async function sampleOf(file: ParquetFile): Promise<Sample> {
  const { fields, groups, index } = file;
  const usable = fields.filter(({ fault }) => !fault);
  const count = Math.min(groups[0], SAMPLE.lines);
  await file.check(usable);
  const early = usable.length > 0 ? await file.columns(usable, 0, count) : [];
  const cells = new Map(usable.map((field, k) => [field, Array.from(early[k], String)]));
  return {
    width: fields.length,
    names: fields.map(({ name }) => name.replace(/^__index_level_\d+__$/, "")),
    cells: fields.map((field) => cells.get(field) ?? new Array<string>(count).fill("")),
    isText: fields.map(({ holdsNumbers }) => !holdsNumbers),
    faults: fields.map(({ fault }) => fault),
    index,
  };
}

async function readRows(path: string, file: ParquetFile, options: ReadOptions): Promise<Table> {
  const { fields, groups } = file;
  if (groups.length === 0) throw noRows(path);
  requireSize(
    path,
    groups.reduce((sum, rows) => sum + rows),
    fields.length,
    options.maxEntries,
  );
  const sample = await sampleOf(file);
  const layout = chooseLayout(path, sample, options);
  const type = layout.values.every((j) => fields[j].element.type === "FLOAT") ? "f4" : "f8";
  const reader = new ValueReader(new NumberReader(options, true), layout, sample.cells);
  const body = new Body(path, layout, reader, options, { type, unit: "row" });

  const used = [...layout.texts, ...layout.values].filter((j) => fields[j].fault !== "empty");
  const cells = fields.map((): Cell => "");
  let line = 0;
  for (const rows of groups) {
    const columns = await file.columns(
      used.map((j) => fields[j]),
      line,
      line + rows,
    );
    for (let i = 0; i < rows; i++) {
      used.forEach((j, k) => (cells[j] = columns[k][i]));
      body.addCells({ cells, line: ++line });
    }
  }
  return body.finish(parquetForm(fields, new Speller(reader)));
}

export async function readParquet(source: Source, options: ReadOptions): Promise<Table> {
  const { name } = source;
  const bytes = await source.whole();
  return decoding(name, "a Parquet file", async () =>
    readRows(name, await openParquet(name, bytes), options),
  );
}
