// A Parquet file as columns of cells. hyparquet reads its footer.
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { describe } from "../../errors";
import { invalidFile } from "../files";
import { MOST_WHOLE_BYTES, requireAtMost } from "../limits";
import { type Cells, sliceOf } from "./cells";
import { decompressors } from "./codecs";
import { Column } from "./column";
import { chunkDecoder } from "./decode";
import { checkPages, pagesOf } from "./pages";

export interface Field {
  readonly name: string;
  readonly holdsNumbers: boolean;
  /** Why its cells are of no use as numbers or labels, if they are not. */
  readonly fault?: string;
  readonly element: Parquet.SchemaElement;
}

export interface ParquetFile {
  readonly fields: readonly Field[];
  /** The number of rows in each part that is stored together. */
  readonly groups: readonly number[];
  /** The fields that pandas stored its index in. */
  readonly index: readonly number[];
  readonly metadata: Parquet.FileMetaData;
  /** The schema without what its flat columns mean. */
  readonly physicalSchema: Parquet.SchemaElement[];
  /** The cells of a field that is not nested, from the first row on. */
  column(field: number): Column;
  /** The values of one field in their physical type, which is exact. */
  stored(field: number, start: number, end: number): Promise<unknown[]>;
  /** Refuses a damaged page in any of these. */
  check(fields: readonly Field[]): void;
}

function fieldOf({ element, children }: Parquet.SchemaTree): Field {
  const { name, type = "", converted_type, logical_type, repetition_type } = element;
  const meaning = logical_type?.type ?? converted_type;
  const isNumber = meaning
    ? /^(U?INT(EGER|_\d+)|DECIMAL|FLOAT16)$/.test(meaning)
    : /^(BOOLEAN|INT32|INT64|FLOAT|DOUBLE)$/.test(type);
  const isNested = children.length > 0 || repetition_type === "REPEATED";
  const isOpaque = /^(INTERVAL|BSON|JSON|GEO\w+)$/.test(meaning ?? "");
  const fault = isNested
    ? "nested"
    : isOpaque
      ? meaning?.toLowerCase()
      : meaning === "NULL"
        ? "empty"
        : undefined;
  return { name, holdsNumbers: isNumber && !fault, fault, element };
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

function indexOf({ key_value_metadata }: Parquet.FileMetaData, fields: readonly Field[]): number[] {
  const note = key_value_metadata?.find(({ key }) => key === "pandas")?.value ?? "";
  // A range is described there by an object, and is in no field.
  const list = /"index_columns":\s*(\[("([^"\\]|\\.)*"[,\s]*)+\])/.exec(note)?.[1] ?? "[]";
  const places = (JSON.parse(list) as string[]).map((name) =>
    fields.findIndex((field) => field.name === name),
  );
  return places.filter((place) => place >= 0 && !fields[place].fault);
}

export async function openParquet(path: string, bytes: Buffer): Promise<ParquetFile> {
  // The whole package takes longer to load than a small file does to read.
  const { parquetMetadata, parquetSchema } = await import("hyparquet/src/metadata.js");
  const metadata = parquetMetadata(bytes);
  const schema = parquetSchema(metadata);
  checkGroups(path, schema, metadata.row_groups);
  const slice = (start: number, end?: number): ArrayBuffer =>
    new Uint8Array(bytes.subarray(start, end)).buffer;
  const file = { byteLength: bytes.length, slice };
  const compressors = await decompressors(metadata);
  const fields = schema.children.map(fieldOf);
  const flat = new Set(
    schema.children.filter(({ children }) => children.length === 0).map(({ element }) => element),
  );
  const physicalSchema = metadata.schema.map((element) =>
    flat.has(element)
      ? { ...element, converted_type: undefined, logical_type: undefined }
      : element,
  );
  const leafNumbers = new Map(leavesOf(schema).map((leaf, k) => [leaf, k]));
  const decode = await chunkDecoder(compressors);
  function* cellsOf(field: number): Generator<Cells, void> {
    const { name, holdsNumbers, element } = fields[field];
    let start = 0;
    for (const { columns, num_rows } of metadata.row_groups) {
      const [rows, { meta_data: meta, file_path }] = [
        Number(num_rows),
        columns[leafNumbers.get(name) ?? 0],
      ];
      if (rows === 0 || !meta) continue;
      if (file_path) throw new Error("parquet file_path not supported");
      let count = 0;
      for (const cells of decode({ bytes: pagesOf(bytes, meta), meta, element, holdsNumbers })) {
        yield count + cells.length > rows ? sliceOf(cells, 0, rows - count) : cells;
        count += cells.length;
        if (count >= rows) break;
      }
      if (count < rows) {
        const place = `${path}, column ${describe(name)}`;
        throw invalidFile(place, `${rows} entries from row ${start + 1}`, String(count));
      }
      start += rows;
    }
  }

  return {
    fields,
    metadata,
    physicalSchema,
    groups: metadata.row_groups.map(({ num_rows }) => Number(num_rows)).filter((rows) => rows > 0),
    index: indexOf(metadata, fields),
    column: (field) => new Column(cellsOf(field)),
    async stored(field, rowStart, rowEnd) {
      const { parquetRead } = await import("hyparquet");
      const chunks: Parquet.ColumnData[] = [];
      await parquetRead({
        file,
        metadata: { ...metadata, schema: physicalSchema },
        columns: [fields[field].name],
        onChunk: (chunk) => chunks.push(chunk),
        compressors,
        rowStart,
        rowEnd,
        utf8: false,
      });
      chunks.sort((a, b) => a.rowStart - b.rowStart);
      return chunks.flatMap(({ columnData }) => Array.from<unknown>(columnData));
    },
    check(wanted) {
      const names = new Set(wanted.map(({ name }) => name));
      const chunks = metadata.row_groups.flatMap(({ columns }) =>
        columns.flatMap(({ meta_data }) => meta_data ?? []),
      );
      checkPages(
        path,
        bytes,
        chunks.filter(({ path_in_schema }) => names.has(path_in_schema[0])),
      );
    },
  };
}
