// Times readMatrix on CSV files of the given sizes in MB, each read in a process of its own.
//   node bench/read.mjs [100 1000]
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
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
    matrix: data.byteLength,
    peak: 1024 * process.resourceUsage().maxRSS,
  };
}

function compare(sizes) {
  const folder = mkdtempSync(join(tmpdir(), "rpca-read-"));
  const path = join(folder, "sample.csv");
  const run = () =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), "--measure", path]));
  const table = [];
  try {
    for (const [style, spelling] of Object.entries(STYLES)) {
      for (const megabytes of sizes) {
        writeSample(path, megabytes, spelling);
        const [best] = Array.from({ length: RUNS }, run).sort((a, b) => a.seconds - b.seconds);
        const size = statSync(path).size / 1e6;
        table.push({
          style,
          "file (MB)": Math.round(size),
          "MB/s": Math.round(size / best.seconds),
          "MB/s of CPU": Math.round(size / best.cpu),
          "matrix (MB)": Math.round(best.matrix / 1e6),
          "peak (MB)": Math.round(best.peak / 1e6),
        });
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.table(table);
}

const args = process.argv.slice(2);
if (args[0] === "--measure") console.log(JSON.stringify(await measure(args[1])));
else compare(args.length > 0 ? args.map(Number) : [100, 1000]);
