// What hyparquet leaves to its caller: the codecs beyond Snappy, and the pages' checksums.
import * as zlib from "node:zlib";
import { decompress as unzstd } from "fzstd";
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { describe } from "../../errors";
import { invalidFile } from "../files";

/** Node has had this since 20.15. Before that, checksums go untested. */
const { crc32 } = zlib as Partial<typeof zlib>;

export async function decompressors(): Promise<Parquet.Compressors> {
  const { decompressLz4, decompressLz4Raw } = await import("hyparquet-compressors");
  return {
    GZIP: (bytes, length) => zlib.gunzipSync(bytes, { maxOutputLength: length || 1 }),
    BROTLI: (bytes, length) => zlib.brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
    ZSTD: (bytes, length) => unzstd(bytes, new Uint8Array(length)),
    LZ4: decompressLz4,
    LZ4_RAW: decompressLz4Raw,
  };
}

/** Where the pages of one column of a row group start. Some writers give 0 for no dictionary. */
export const startOf = ({
  dictionary_page_offset,
  data_page_offset,
}: Parquet.ColumnMetaData): number => Number(dictionary_page_offset) || Number(data_page_offset);

export const pagesOf = (file: Buffer, chunk: Parquet.ColumnMetaData): Buffer =>
  file.subarray(startOf(chunk), startOf(chunk) + Number(chunk.total_compressed_size));

export async function checkPages(
  path: string,
  file: Buffer,
  chunks: readonly Parquet.ColumnMetaData[],
): Promise<void> {
  const { deserializeTCompactProtocol: readHeader } = await import("hyparquet/src/thrift.js");
  for (const chunk of chunks) {
    const pages = pagesOf(file, chunk);
    const reader = { view: new DataView(pages.buffer, pages.byteOffset, pages.length), offset: 0 };
    while (reader.offset < pages.length - 1) {
      const { field_3: size = -1, field_4: checksum } = readHeader(reader) as Partial<
        Record<string, number>
      >;
      const page = pages.subarray(reader.offset, reader.offset + size);
      if (!(size >= 0) || (checksum !== undefined && crc32 && crc32(page) !== checksum >>> 0)) {
        const place = `${path}, column ${describe(chunk.path_in_schema.join("."))}`;
        throw invalidFile(place, "pages that match their checksums", "a damaged one");
      }
      reader.offset += size;
    }
  }
}
