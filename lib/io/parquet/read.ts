// Parquet files. Their schema says which columns are numbers.
import { decoding } from "../files";
import { Body, noRows } from "../grid/body";
import type { Cell } from "../grid/cells";
import { chooseLayout, type Layout } from "../grid/layout";
import { NumberReader } from "../grid/numbers";
import { SAMPLE } from "../grid/start";
import { requireSize } from "../limits";
import type { ReadOptions } from "../options";
import type { Source } from "../source";
import type { Table } from "../table";
import { openParquet, type ParquetFile } from "./file";

async function layoutOf(path: string, file: ParquetFile, options: ReadOptions): Promise<Layout> {
  const { fields, groups } = file;
  const early = await file.columns(fields, 0, Math.min(groups[0], SAMPLE.lines));
  const index = fields.findIndex(({ name }) => name === file.index);
  const sample = {
    width: fields.length,
    names: fields.map(({ name }) => name.replace(/^__index_level_\d+__$/, "")),
    cells: early.map((cells) => Array.from(cells, String)),
    isText: fields.map(({ holdsNumbers }) => !holdsNumbers),
    index: index < 0 ? undefined : index,
  };
  return chooseLayout(path, sample, options);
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
  const layout = await layoutOf(path, file, options);
  const type = layout.values.every((j) => fields[j].type === "FLOAT") ? "f4" : "f8";
  const body = new Body(path, layout, new NumberReader(options, true), options, type);

  const used = [...layout.keys, ...layout.values];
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
  return body.finish();
}

export async function readParquet(source: Source, options: ReadOptions): Promise<Table> {
  const { name } = source;
  const bytes = await source.whole();
  return decoding(name, "a Parquet file", async () =>
    readRows(name, await openParquet(name, bytes), options),
  );
}
