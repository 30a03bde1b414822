// The pages of a flat column as cells. hyparquet unpacks their bits, but does not assemble them:
// its way, which serves lists of any depth, takes several times as long.
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { type Cells, countPresent, lookedUp, plainStrings, toCells, withNulls } from "./cells";
import { fixedDecimals } from "./integers";
import { type Page, pagesIn, readerOf } from "./pages";

/** One column of one row group. */
export interface Chunk {
  readonly bytes: Buffer;
  readonly meta: Parquet.ColumnMetaData;
  readonly element: Parquet.SchemaElement;
  readonly holdsNumbers: boolean;
}

/** For these, hyparquet would first make an array of each value's bytes. */
function plainCells(bytes: Uint8Array, count: number, { meta, element }: Chunk): Cells | undefined {
  if (meta.type === "FIXED_LEN_BYTE_ARRAY") return fixedDecimals(bytes, count, element);
  const isText = meta.type === "BYTE_ARRAY" && element.converted_type === "UTF8";
  return isText ? plainStrings(bytes, count) : undefined;
}

export async function chunkDecoder(
  compressors: Parquet.Compressors,
): Promise<(chunk: Chunk) => Generator<Cells, void>> {
  const { Encodings, PageTypes } = await import("hyparquet/src/constants.js");
  const { convert, DEFAULT_PARSERS: parsers } = await import("hyparquet/src/convert.js");
  const { decompressPage, readDataPage } = await import("hyparquet/src/datapage.js");
  const { readRleBitPackedHybrid: readRuns } = await import("hyparquet/src/encoding.js");

  /** A page's values, still encoded, and a level for each row: 1 unless it is null. */
  function open(page: Page, { meta, element }: Chunk): { values: Uint8Array; levels?: Uint8Array } {
    const { bytes, size, count, bare } = page;
    const kind = PageTypes[page.type];
    if (!/^(DATA|DICTIONARY)_/.test(kind)) {
      throw new Error(`parquet unsupported page type: ${kind}`);
    }
    if (page.isCutShort) throw new Error("parquet page is longer than its column");
    // From an offset that is no number, hyparquet would read the same byte for ever.
    if (count === undefined || (bare && !(bare.repetitionBytes >= 0 && bare.levelBytes >= 0))) {
      throw new Error("parquet page header is undefined");
    }
    const mayBeNull = kind !== "DICTIONARY_PAGE" && element.repetition_type !== "REQUIRED";
    const levels = mayBeNull ? new Uint8Array(count) : undefined;
    const reader = readerOf(bare ? bytes : decompressPage(bytes, size, meta.codec, compressors));
    reader.offset = bare?.repetitionBytes ?? 0;
    if (levels) readRuns(reader, 1, levels, bare?.levelBytes);
    const rest = reader.bytes.subarray(reader.offset);
    const left = size - reader.offset;
    const isPacked = bare?.isCompressed && left !== 0;
    return {
      values: isPacked ? decompressPage(rest, left, meta.codec, compressors) : rest,
      levels,
    };
  }

  function cellsOf(
    bytes: Uint8Array,
    count: number,
    encoding: Parquet.Encoding,
    chunk: Chunk,
  ): Cells {
    const { meta, element, holdsNumbers } = chunk;
    const { type, codec, path_in_schema: pathInSchema } = meta;
    const direct = encoding === "PLAIN" && plainCells(bytes, count, chunk);
    if (direct) return direct;
    // With no path in the schema, hyparquet looks for no levels.
    const decoder = { pathInSchema, type, codec, element, parsers, schemaPath: [] };
    const header = { num_values: count, encoding } as Parquet.DataPageHeader;
    // An aligned copy, which also keeps a damaged page from reaching into the bytes that follow.
    const { dataPage } = readDataPage(new Uint8Array(bytes), header, decoder);
    return toCells(convert(dataPage, decoder), holdsNumbers);
  }

  function indicesOf(bytes: Uint8Array, count: number, { bare }: Page): Int32Array {
    const [reader, indices] = [readerOf(bytes), new Int32Array(count)];
    const width = reader.view.getUint8(reader.offset++);
    // Pages of the first version may leave out runs of no bits.
    if (width > 0 || bare) readRuns(reader, width, indices, bytes.length - 1);
    return indices;
  }

  return function* (chunk) {
    let dictionary: Cells | undefined;
    for (const page of pagesIn(chunk.bytes)) {
      const { values, levels } = open(page, chunk);
      const count = levels ? countPresent(levels) : (page.count ?? 0);
      if (page.bare && count + page.bare.nulls !== page.count) {
        throw new Error("parquet page has other nulls than its header says");
      }
      if (PageTypes[page.type] === "DICTIONARY_PAGE") {
        dictionary = cellsOf(values, count, "PLAIN", chunk);
        continue;
      }
      const encoding = Encodings[page.encoding ?? NaN];
      const present =
        dictionary && /_DICTIONARY$/.test(encoding)
          ? lookedUp(dictionary, indicesOf(values, count, page))
          : cellsOf(values, count, encoding, chunk);
      yield levels && count < levels.length
        ? withNulls(present, levels, chunk.holdsNumbers ? NaN : "")
        : present;
    }
  };
}
