// Times readMatrix, each read in a process of its own.
//   node bench/read.mjs [100 1000]           CSV files of these sizes in MB
//   node bench/read.mjs --parquet [--quick]  Parquet files, beside CSV files of the same values
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { readMatrix } from "robust-pca";

const COLUMNS = 100;
const BLOCK_ROWS = 1000;
const RUNS = 3;

const STYLES = {
  "4 decimals": { spell: (value) => value.toFixed(4) },
  "17 digits": { spell: String },
  "numpy.savetxt": { spell: (value) => value.toExponential(18), delimiter: " " },
  "labels, 1,5;2,5": {
    spell: (value, k) => (k % 50 === 7 ? "" : value.toFixed(4).replace(".", ",")),
    delimiter: ";",
    label: (i) => `"sample number ${i}"`,
  },
};

function writeSample(path, megabytes, { spell, delimiter = ",", label }) {
  const cell = (k) => spell(100 * Math.sin(k * k + 1), k);
  const line = (i) => [
    ...(label ? [label(i)] : []),
    ...Array.from({ length: COLUMNS }, (_, j) => cell(i * COLUMNS + j)),
  ];
  const block = Array.from({ length: BLOCK_ROWS }, (_, i) => `${line(i).join(delimiter)}\n`).join(
    "",
  );
  writeFileSync(path, "");
  for (let size = 0; size < megabytes * 1e6; size += block.length) appendFileSync(path, block);
}

async function measure(path) {
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  const { data } = await readMatrix(path);
  const { user, system } = process.cpuUsage(cpuBefore);
  const seconds = (performance.now() - start) / 1000;
  return {
    seconds,
    cpu: (user + system) / 1e6,
    values: data.length,
    matrix: data.byteLength,
    peak: 1024 * process.resourceUsage().maxRSS,
  };
}

function bestOf(runs, path) {
  const run = () =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), "--measure", path]));
  return Array.from({ length: runs }, run).sort((a, b) => a.seconds - b.seconds)[0];
}

function compareStyles(folder, sizes) {
  const path = join(folder, "sample.csv");
  return Object.entries(STYLES).flatMap(([style, spelling]) =>
    sizes.map((megabytes) => {
      writeSample(path, megabytes, spelling);
      const best = bestOf(RUNS, path);
      const size = statSync(path).size / 1e6;
      return {
        style,
        "file (MB)": Math.round(size),
        "MB/s": Math.round(size / best.seconds),
        "MB/s of CPU": Math.round(size / best.cpu),
        "matrix (MB)": Math.round(best.matrix / 1e6),
        "peak (MB)": Math.round(best.peak / 1e6),
      };
    }),
  );
}

async function compareFormats(folder, isQuick) {
  // Loaded late, so that the writer is no part of a measured process.
  const { parquetKinds, writeBoth } = await import("./parquet-samples.mjs");
  const paths = { csv: join(folder, "sample.csv"), parquet: join(folder, "sample.parquet") };
  const rate = ({ values, seconds }) => Number((values / seconds / 1e6).toFixed(1));
  return parquetKinds(isQuick).map((kind) => {
    writeBoth(paths, kind, isQuick ? 3e6 : 5e6);
    const [csv, parquet] = [paths.csv, paths.parquet].map((path) =>
      bestOf(isQuick ? 1 : RUNS, path),
    );
    return {
      ...kind,
      "CSV (M values/s)": rate(csv),
      "Parquet (M values/s)": rate(parquet),
      ratio: Number((csv.seconds / parquet.seconds).toFixed(2)),
      "Parquet's peak (MB)": Math.round(parquet.peak / 1e6),
    };
  });
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    measure: { type: "string" },
    parquet: { type: "boolean" },
    quick: { type: "boolean" },
  },
});
if (flags.measure) {
  console.log(JSON.stringify(await measure(flags.measure)));
} else {
  const folder = mkdtempSync(join(tmpdir(), "rpca-read-"));
  const sizes = positionals.length > 0 ? positionals.map(Number) : [100, 1000];
  try {
    console.table(
      flags.parquet ? await compareFormats(folder, flags.quick) : compareStyles(folder, sizes),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
