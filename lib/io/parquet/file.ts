// A Parquet file as columns of cells. hyparquet does the decoding.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { decompress as unzstd } from "fzstd";
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { describe } from "../../errors";
import { invalidFile } from "../files";
import { type Cell, toCell } from "../grid/cells";
import { MOST_WHOLE_BYTES, requireAtMost } from "../limits";

const COMPRESSORS: Parquet.Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
  ZSTD: (bytes, length) => unzstd(bytes, new Uint8Array(length)),
};

interface Cells {
  readonly length: number;
  [row: number]: Cell;
}

export interface Field {
  readonly name: string;
  readonly holdsNumbers: boolean;
  /** How it is stored, such as "FLOAT". */
  readonly type: string;
}

export interface ParquetFile {
  readonly fields: readonly Field[];
  /** The number of rows in each part that is stored together. */
  readonly groups: readonly number[];
  /** The column that pandas stored its index in. */
  readonly index?: string;
  /** The cells of some fields, from row `start` to before `end`. */
  columns(fields: readonly Field[], start: number, end: number): Promise<Cells[]>;
}

function fieldOf({ element }: Parquet.SchemaTree): Field {
  const { name, type = "", converted_type, logical_type, repetition_type } = element;
  const meaning = logical_type?.type ?? converted_type;
  const isNumber = meaning
    ? /^(U?INT(EGER|_\d+)|DECIMAL|FLOAT16|NULL)$/.test(meaning)
    : /^(BOOLEAN|INT32|INT64|FLOAT|DOUBLE)$/.test(type);
  return {
    name,
    holdsNumbers: isNumber && repetition_type !== "REPEATED",
    type,
  };
}

const leavesOf = ({ children, path }: Parquet.SchemaTree): string[] =>
  children.length > 0 ? children.flatMap(leavesOf) : [path.join(".")];

/** On a column that the schema lacks, hyparquet drops its other reads, whose errors end the process. */
function checkGroups(
  path: string,
  schema: Parquet.SchemaTree,
  groups: readonly Parquet.RowGroup[],
): void {
  const leaves = leavesOf(schema);
  if (new Set(leaves).size < leaves.length) {
    throw invalidFile(path, "columns with different names", "a name twice");
  }
  for (const { columns, num_rows } of groups) {
    const stored = columns.map(({ meta_data }) => meta_data?.path_in_schema.join("."));
    if (num_rows < 0 || stored.join() !== leaves.join()) {
      throw invalidFile(path, "the columns of its schema", "others");
    }
    for (const { meta_data } of columns) {
      requireAtMost(
        path,
        Number(meta_data?.total_uncompressed_size),
        MOST_WHOLE_BYTES,
        "bytes in a column of a row group",
      );
    }
  }
}

/** The chunks may reach beyond the rows that were asked for. */
function joinChunks(
  path: string,
  field: Field,
  chunks: readonly Parquet.ColumnData[],
  start: number,
  end: number,
): Cells {
  const isFloat = field.type === "FLOAT" || field.type === "DOUBLE";
  // Numbers in a plain array would each be an object on the heap.
  const cells: Cells = isFloat ? new Float64Array(end - start) : [];
  let count = 0;
  for (const { columnData, rowStart } of chunks) {
    const last = Math.min(columnData.length, end - rowStart);
    for (let k = Math.max(0, start - rowStart); k < last; k++) {
      const value: unknown = columnData[k];
      if (value !== undefined) {
        cells[count++] = value === null && field.holdsNumbers ? NaN : toCell(value);
      }
    }
  }
  if (count === end - start) return cells;
  const place = `${path}, column ${describe(field.name)}`;
  throw invalidFile(place, `${end - start} entries from row ${start + 1}`, String(count));
}

export async function openParquet(path: string, bytes: Buffer): Promise<ParquetFile> {
  const { parquetMetadata, parquetRead, parquetSchema } = await import("hyparquet");
  const metadata = parquetMetadata(bytes);
  const schema = parquetSchema(metadata);
  checkGroups(path, schema, metadata.row_groups);
  const slice = (start: number, end?: number): ArrayBuffer =>
    new Uint8Array(bytes.subarray(start, end)).buffer;
  const file = { byteLength: bytes.length, slice };
  const note = metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value ?? "";

  return {
    fields: schema.children.map(fieldOf),
    groups: metadata.row_groups.map(({ num_rows }) => Number(num_rows)).filter((rows) => rows > 0),
    index: /"index_columns":\s*\["([^"]*)"/.exec(note)?.[1],
    async columns(fields, rowStart, rowEnd) {
      const chunks = new Map(fields.map(({ name }) => [name, [] as Parquet.ColumnData[]]));
      const onChunk = (chunk: Parquet.ColumnData): unknown =>
        chunks.get(chunk.columnName)?.push(chunk);
      await parquetRead({
        file,
        metadata,
        columns: [...chunks.keys()],
        rowStart,
        rowEnd,
        onChunk,
        compressors: COMPRESSORS,
      });

      return fields.map((field) =>
        joinChunks(path, field, chunks.get(field.name) ?? [], rowStart, rowEnd),
      );
    },
  };
}
