// The ways in which pages are compressed.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { decompress as unzstd } from "fzstd";
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };
import { unsnappy } from "./snappy";

/** fzstd compares its output with a number, for which JavaScript would spell out every byte. */
const zstdOutput = (length: number): Uint8Array =>
  Object.assign(new Uint8Array(length), { toString: () => "" });

export async function decompressors({
  row_groups,
}: Parquet.FileMetaData): Promise<Parquet.Compressors> {
  const { snappyUncompress } = await import("hyparquet/src/snappy.js");
  const hasLz4 = row_groups.some(({ columns }) =>
    columns.some(({ meta_data }) => /^LZ4/.test(meta_data?.codec ?? "")),
  );
  // This package is slow to load, and seldom needed.
  const others = hasLz4 ? await import("hyparquet-compressors") : undefined;
  return {
    SNAPPY(bytes, length) {
      const output = new Uint8Array(length);
      // hyparquet's decoder says what is wrong.
      if (!unsnappy(bytes, output)) snappyUncompress(bytes, output);
      return output;
    },
    GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
    BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
    ZSTD: (bytes, length) => unzstd(bytes, zstdOutput(length)),
    LZ4: others?.decompressLz4,
    LZ4_RAW: others?.decompressLz4Raw,
  };
}
