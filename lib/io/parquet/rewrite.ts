// A Parquet file again, with its schema and row groups. Only the columns of a group that change are
// encoded anew; the others are copied, so that no type needs to be understood.
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import type { ParquetWriter } from "hyparquet-writer" with { "resolution-mode": "import" };
import { type Content, decoding } from "../files";
import type { Speller } from "../grid/spelling";
import type { Additions, Form, Mending } from "../origin";
import type { Source } from "../source";
import { type Field, openParquet, type ParquetFile } from "./file";
import { pagesOf, startOf } from "./pages";
import { nearestIn, stored } from "./stored";

/** Node has no others. A column in another is written with Snappy. */
const COMPRESSORS = {
  GZIP: (bytes: Uint8Array) => gzipSync(bytes),
  BROTLI: (bytes: Uint8Array) =>
    brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }),
};

type Encode = (field: number, value: number) => unknown;
/** By field, in their physical types. */
type Columns = Map<number, unknown[]>;

const codecFor = (codec?: Parquet.CompressionCodec): Parquet.CompressionCodec =>
  codec === "UNCOMPRESSED" || codec === "GZIP" || codec === "BROTLI" ? codec : "SNAPPY";

/** Those of other types would have to be converted, and a wrong one hides rows from a query. */
const keepsStatistics = ({ element: { type, converted_type, logical_type } }: Field): boolean =>
  !converted_type && !logical_type && /^(INT32|INT64|FLOAT|DOUBLE|BOOLEAN)$/.test(type ?? "");

function moved(
  chunk: Parquet.ColumnMetaData,
  offset: number,
  hasStatistics: boolean,
): Parquet.ColumnChunk {
  const shift = BigInt(offset - startOf(chunk));
  return {
    file_offset: BigInt(offset),
    meta_data: {
      type: chunk.type,
      encodings: chunk.encodings,
      path_in_schema: chunk.path_in_schema,
      codec: chunk.codec,
      num_values: chunk.num_values,
      total_uncompressed_size: chunk.total_uncompressed_size,
      total_compressed_size: chunk.total_compressed_size,
      data_page_offset: chunk.data_page_offset + shift,
      dictionary_page_offset: chunk.dictionary_page_offset
        ? chunk.dictionary_page_offset + shift
        : undefined,
      statistics: hasStatistics
        ? chunk.statistics
        : chunk.statistics && { null_count: chunk.statistics.null_count },
    },
  };
}

async function addedColumns(
  file: ParquetFile,
  { lines }: Additions,
  encode: Encode,
): Promise<Columns> {
  const [all, total] = [[...lines], file.groups.reduce((sum, rows) => sum + rows)];
  const columns: Columns = new Map();
  for (const [field, { element }] of all.length > 0 ? file.fields.entries() : []) {
    // A column that may not be empty repeats the row's first line.
    const isCopied = all[0].copies.has(field) || element.repetition_type !== "OPTIONAL";
    const old = isCopied ? await file.stored(field, 0, total) : [];
    const cells = all.map(({ copies, cells: edits }) => {
      const edit = edits.find((each) => each.field === field);
      return edit
        ? encode(field, edit.value)
        : (old.at((copies.get(field) ?? [...copies.values()][0]) - 1) ?? null);
    });
    columns.set(field, cells);
  }
  return columns;
}

async function rewritten(
  path: string,
  bytes: Buffer,
  { edits, additions }: Mending,
  encode: Encode,
): Promise<Uint8Array> {
  const library = await import("hyparquet-writer");
  const file = await openParquet(path, bytes);
  const { fields, metadata, physicalSchema } = file;
  const writer = new library.ByteWriter();
  // It has its own copy of hyparquet, whose types may lack the newest encodings.
  const output = new library.ParquetWriter({
    writer,
    schema: physicalSchema as ParquetWriter["schema"],
    compressors: COMPRESSORS,
    kvMetadata: metadata.key_value_metadata,
  });
  const fieldNamed = new Map(fields.map(({ name }, field) => [name, field]));
  const fieldOf = ({ path_in_schema }: Parquet.ColumnMetaData): number =>
    fieldNamed.get(path_in_schema[0]) ?? 0;
  const write = async (
    columns: Columns,
    rows: number,
    chunks: readonly Parquet.ColumnMetaData[],
  ): Promise<Parquet.ColumnChunk[]> => {
    const codecs = new Map(chunks.map((chunk) => [fieldOf(chunk), chunk.codec]));
    const columnData = Array.from(columns, ([field, data]) => ({
      ...{ name: fields[field].name, data, offsetIndex: false },
      ...{ codec: codecFor(codecs.get(field)), statistics: keepsStatistics(fields[field]) },
    }));
    if (columns.size > 0) await output.write({ columnData, rowGroupSize: rows });
    return columns.size > 0 ? (output.row_groups.pop()?.columns ?? []) : [];
  };
  const addGroup = (columns: Parquet.ColumnChunk[], rows: number): void => {
    const total_byte_size = columns.reduce(
      (sum, { meta_data }) => sum + (meta_data?.total_uncompressed_size ?? 0n),
      0n,
    );
    output.row_groups.push({
      columns: columns as ParquetWriter["row_groups"][number]["columns"],
      total_byte_size,
      num_rows: BigInt(rows),
    });
  };

  const waiting = edits[Symbol.iterator]();
  let [due, start] = [waiting.next(), 0];
  for (const group of metadata.row_groups.filter(({ num_rows }) => num_rows > 0)) {
    const end = start + Number(group.num_rows);
    const changed: Columns = new Map();
    for (; !due.done && due.value.line <= end; due = waiting.next()) {
      for (const { field, value } of due.value.cells) {
        const cells = changed.get(field) ?? (await file.stored(field, start, end));
        cells[due.value.line - 1 - start] = encode(field, value);
        changed.set(field, cells);
      }
    }
    const chunks = group.columns.flatMap(({ meta_data }) => meta_data ?? []);
    const fresh = await write(changed, end - start, chunks);
    const freshOf = new Map([...changed.keys()].map((field, k) => [field, fresh[k]]));
    const copied = (chunk: Parquet.ColumnMetaData): Parquet.ColumnChunk => {
      const copy = moved(chunk, writer.offset, keepsStatistics(fields[fieldOf(chunk)]));
      writer.appendBytes(pagesOf(bytes, chunk));
      return copy;
    };
    addGroup(
      chunks.map((chunk) => freshOf.get(fieldOf(chunk)) ?? copied(chunk)),
      end - start,
    );
    start = end;
  }
  const added = additions
    ? await addedColumns(file, additions, encode)
    : new Map<number, unknown[]>();
  const count = added.get(0)?.length ?? 0;
  if (count > 0) addGroup(await write(added, count, []), count);

  Object.assign(output, { schema: metadata.schema, num_rows: BigInt(start + count) });
  await output.finish();
  return writer.getBytes();
}

export function parquetForm(fields: readonly Field[], speller: Speller): Form {
  const encode: Encode = (field, value) =>
    fields[field].holdsNumbers
      ? stored(fields[field].element, value)
      : Buffer.from(speller.spell(field, value));
  return {
    unit: "row",
    ending: "parquet",
    nearest: (field, value) =>
      fields[field].holdsNumbers
        ? nearestIn(fields[field].element, value)
        : speller.nearest(field, value),
    async *rewrite(source: Source, mending: Mending): Content {
      const bytes = await source.whole();
      yield await decoding(source.name, "a Parquet file that can be written again", () =>
        rewritten(source.name, bytes, mending, encode),
      );
    },
  };
}
