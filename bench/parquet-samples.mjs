// Tables of several kinds, each written as Parquet and as CSV with the same values.
import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { generator } from "../test/support/planted.mjs";

/** Node has no Zstandard of its own, so those kinds need the program. */
const HAS_ZSTD = spawnSync("zstd", ["--version"]).status === 0;
const COMPRESSORS = {
  GZIP: gzipSync,
  ZSTD: (input) => execFileSync("zstd", ["-1", "-c"], { input, maxBuffer: Infinity }),
};

const decimal = (places) => (random) => Number((100 * random.gaussian()).toFixed(places));
const upTo = (most) => (random) => Math.floor(most * random.uniform());

const VALUES = {
  "random doubles": { type: "DOUBLE", draw: (random) => random.gaussian() },
  "short decimals": { type: "DOUBLE", draw: decimal(2) },
  floats: { type: "FLOAT", draw: decimal(3) },
  int32: { type: "INT32", draw: upTo(1e5) },
  int64: { type: "INT64", draw: upTo(1e5) },
  "digits, dictionary": { type: "INT64", draw: upTo(10), encoding: "RLE_DICTIONARY" },
  "decimals, dictionary": { type: "DOUBLE", draw: decimal(1), encoding: "RLE_DICTIONARY" },
  "nulls and labels": { type: "DOUBLE", draw: decimal(2), missing: 0.2, hasLabels: true },
};

const USUAL = { codec: "SNAPPY", columns: 100, groupRows: Infinity };
const CODECS = ["UNCOMPRESSED", "GZIP", "ZSTD"].map((codec) => ({ codec }));
const SHAPES = [{ columns: 10 }, { columns: 1000 }, { groupRows: 1000 }, { groupRows: 100 }];

/** Each kind of values with the ways to store it. In quick mode, only two are stored in every way. */
export function parquetKinds(isQuick) {
  return Object.keys(VALUES).flatMap((values) => {
    const ways = isQuick
      ? ({ "short decimals": CODECS, "nulls and labels": SHAPES }[values] ?? [])
      : [...CODECS, ...SHAPES];
    return [{}, ...ways]
      .map((way) => ({ values, ...USUAL, ...way }))
      .filter(({ codec }) => HAS_ZSTD || codec !== "ZSTD");
  });
}

function writeCsv(path, columnData) {
  writeFileSync(path, `${columnData.map(({ name }) => name).join()}\n`);
  const lines = columnData[0].data.map(
    (_, i) => `${columnData.map(({ data }) => data[i]).join()}\n`,
  );
  while (lines.length > 0) appendFileSync(path, lines.splice(0, 10_000).join(""));
}

export function writeBoth({ csv, parquet }, { values, codec, columns, groupRows }, count) {
  const { type, draw, encoding = "PLAIN", missing = 0, hasLabels } = VALUES[values];
  const [rows, random] = [Math.ceil(count / columns), generator(1)];
  const cell = () => (random.uniform() < missing ? null : draw(random));
  const column = (entry) => Array.from({ length: rows }, (_, i) => entry(i));
  const columnData = [
    ...(hasLabels ? [{ name: "sample", type: "STRING", data: column((i) => `sample ${i}`) }] : []),
    ...Array.from({ length: columns }, (_, j) => ({
      name: `x${j}`,
      type,
      encoding,
      data: column(cell),
    })),
  ];
  writeCsv(csv, columnData);
  for (const each of type === "INT64" ? columnData : []) each.data = each.data.map(BigInt);
  const rowGroupSize = Math.min(groupRows, rows);
  const bytes = parquetWriteBuffer({ columnData, codec, compressors: COMPRESSORS, rowGroupSize });
  writeFileSync(parquet, new Uint8Array(bytes));
}
