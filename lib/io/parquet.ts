// Parquet files. Their schema says which columns are numbers.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { decompress as unzstd } from "fzstd";
import type { Compressors, SchemaElement } from "hyparquet" with { "resolution-mode": "import" };
import { decoding } from "./files";
import { Body, noRows } from "./grid/body";
import { toCell } from "./grid/cells";
import { chooseLayout } from "./grid/layout";
import { NumberReader } from "./grid/numbers";
import { SAMPLE } from "./grid/start";
import { requireSize } from "./limits";
import type { ReadOptions } from "./options";
import { upTo } from "./select";
import type { Source } from "./source";
import type { Table } from "./table";

const COMPRESSORS: Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
  ZSTD: (bytes, length) => unzstd(bytes, new Uint8Array(length)),
};

function holdsNumbers({
  type,
  converted_type,
  logical_type,
  repetition_type,
}: SchemaElement): boolean {
  const meaning = logical_type?.type ?? converted_type;
  if (repetition_type === "REPEATED") return false;
  return meaning
    ? /^(U?INT(EGER|_\d+)|DECIMAL|FLOAT16|NULL)$/.test(meaning)
    : /^(BOOLEAN|INT32|INT64|FLOAT|DOUBLE)$/.test(type ?? "");
}

/** pandas stores its index as a column, and names that in a note. */
function indexIn(names: readonly string[], note = ""): number | undefined {
  const name = /"index_columns":\s*\["([^"]*)"/.exec(note)?.[1];
  return name !== undefined && names.includes(name) ? names.indexOf(name) : undefined;
}

export async function readParquet(source: Source, options: ReadOptions): Promise<Table> {
  const { parquetMetadata, parquetRead, parquetSchema } = await import("hyparquet");
  const path = source.name;
  const bytes = await source.whole();
  const file = {
    byteLength: bytes.length,
    slice: (start: number, end?: number) => new Uint8Array(bytes.subarray(start, end)).buffer,
  };

  return decoding(path, "a Parquet file", async () => {
    const metadata = parquetMetadata(bytes);
    const fields = parquetSchema(metadata).children.map(({ element }) => element);
    const groups = metadata.row_groups.map((group) => Number(group.num_rows));
    const total = groups.reduce((sum, rows) => sum + rows, 0);
    if (total === 0) throw noRows(path);
    requireSize(path, total, fields.length, options.maxEntries);
    const rowsBetween = async (rowStart: number, rowEnd: number): Promise<unknown[][]> => {
      let found: unknown[][] = [];
      await parquetRead({
        file,
        metadata,
        rowStart,
        rowEnd,
        compressors: COMPRESSORS,
        onComplete: (rows: unknown[][]) => (found = rows),
      });
      if (found.length !== rowEnd - rowStart) throw new Error("rows are missing");
      return found;
    };

    const names = fields.map(({ name }) => name);
    const index = indexIn(
      names,
      metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value,
    );
    const early = await rowsBetween(0, Math.min(total, SAMPLE.lines));
    const sample = {
      width: names.length,
      names: names.map((name) => name.replace(/^__index_level_\d+__$/, "")),
      cells: upTo(names.length).map((j) => early.map((row) => String(toCell(row[j])))),
      isText: fields.map((field) => !holdsNumbers(field)),
      index,
    };
    const layout = chooseLayout(path, sample, options);
    const type = layout.values.every((j) => fields[j].type === "FLOAT") ? "f4" : "f8";
    const body = new Body(path, layout, new NumberReader(options, true), options, type);
    let line = 0;
    for (const count of groups.filter((rows) => rows > 0)) {
      for (const row of await rowsBetween(line, line + count)) {
        body.addCells({ cells: row.map(toCell), line: ++line });
      }
    }
    return body.finish();
  });
}
