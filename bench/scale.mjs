// rpca decompose and rpca pca on files larger than its budget: node bench/scale.mjs [pattern of case names]
// With no pattern it runs the tall, noisy case; "." runs them all.
// It works in TMPDIR, needs up to 20 GB there, and exits with 1 if a case misses a target.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { decomposeSync, readMatrix, robustPcaSync } from "robust-pca";
import { storedNpy } from "../dist/io/npy/stored.js";
import { rowsOf } from "../dist/linalg/source.js";
import { streamed } from "../dist/linalg/stream/streamed.js";
import { relativeError } from "../test/support/planted.mjs";
import { plantedFactors, truthRows, writePlanted } from "./planted-file.mjs";

const MEMORY = "256M";
const MOST_RESIDENT = 450e6;
const MOST_ERROR = 1e-6;

const SHAPES = { tall: [200_000, 500], square: [10_000, 10_000], wide: [500, 200_000] };
const CASES = [
  ...Object.entries(SHAPES).flatMap(([name, [rows, columns]]) => [
    { name, rows, columns, rank: 10 },
    { name: `${name}, noisy`, rows, columns, rank: 10, noise: 0.05 },
  ]),
  ...["tall", "square"].map((name) => {
    const [rows, columns] = SHAPES[name];
    return { name: `${name}, pca`, rows, columns, rank: 10, noise: 0.05, corrupt: 0, oddEvery: 20 };
  }),
  // Its row factor does not fit, so a sample is fitted. The error is against the planted L.
  ...[0, 0.05].map((noise) => {
    const name = noise > 0 ? "million, with noise" : "million";
    return { name, rows: 1_000_000, columns: 100, rank: 10, noise, isHuge: true };
  }),
  {
    name: "million, pca",
    rows: 1e6,
    columns: 100,
    rank: 10,
    noise: 0.05,
    corrupt: 0,
    oddEvery: 20,
  },
  // Too large to load for comparison, so it is held to the planted answer.
  { name: "huge", rows: 100_000, columns: 5500, rank: 10, corrupt: 0.05, isHuge: true },
];

/** The relative error of a file, against blocks of rows given as [first row, matrix]. */
function errorOf(path, expectedBlocks) {
  const file = streamed(storedNpy(path), 2 ** 28);
  let [error, size] = [0, 0];
  for (const [start, { rows, data }] of expectedBlocks) {
    const actual = rowsOf(file, start, start + rows).data;
    for (let at = 0; at < data.length; at++) {
      error += (actual[at] - data[at]) ** 2;
      size += data[at] ** 2;
    }
  }
  return Math.sqrt(error / size);
}

function* plantedBlocks(settings) {
  const factors = plantedFactors(settings);
  for (let start = 0; start < settings.rows; start += 100) {
    yield [start, truthRows(factors, start, Math.min(100, settings.rows - start))];
  }
}

function* blocksOf(fit, part) {
  for (const block of fit.blocks()) yield [block.firstRow, block[part]()];
}

/** The command's summary, and what its process used. */
function runCommand(...args) {
  const main = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
  const meter = import.meta.resolve("./scale-case.mjs");
  const { stdout, stderr } = spawnSync(process.execPath, ["--import", meter, main, ...args], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (!stdout) throw new Error(stderr);
  return { ...JSON.parse(stdout), ...JSON.parse(stderr.trim().split("\n").at(-1)) };
}

async function measure(settings, folder) {
  const [input, lowRank, sparse] = ["data", "low-rank", "sparse"].map((name) =>
    join(folder, `${name}.npy`),
  );
  writePlanted(input, settings);
  if (settings.oddEvery) {
    const run = runCommand("pca", input, "--out", folder, "--memory", MEMORY, "--json");
    const { scores } = robustPcaSync(await readMatrix(input));
    return { ...run, error: relativeError(await readMatrix(join(folder, "scores.npy")), scores) };
  }
  const run = runCommand("decompose", input, "--out", folder, "--memory", MEMORY, "--json");
  if (settings.isHuge) return { ...run, error: errorOf(lowRank, plantedBlocks(settings)) };
  const fit = decomposeSync(await readMatrix(input));
  const errors = [
    errorOf(lowRank, blocksOf(fit, "lowRank")),
    errorOf(sparse, blocksOf(fit, "sparse")),
  ];
  return { ...run, error: Math.max(...errors) };
}

console.log("| Case | File | Passes | Time | Outliers | Peak resident | Error |");
console.log(`${"| --- ".repeat(7)}|`);
for (const settings of CASES.filter(({ name }) =>
  new RegExp(process.argv[2] ?? "tall, noisy").test(name),
)) {
  const { name, rows, columns } = settings;
  const bytes = 8 * rows * columns;
  const { bavail, bsize } = statfsSync(tmpdir());
  if (bavail * bsize < 4.5 * bytes) {
    throw new Error(`${name} needs ${4.5 * bytes} free bytes in ${tmpdir()}`);
  }

  const folder = mkdtempSync(join(tmpdir(), "rpca-scale-"));
  const run = await measure(settings, folder).finally(() => rmSync(folder, { recursive: true }));
  const mostError = settings.isHuge && settings.noise ? settings.noise / 2 : MOST_ERROR;
  const passes = run.converged && run.peakBytes <= MOST_RESIDENT && run.error <= mostError;
  if (!passes) process.exitCode = 1;
  const cells = [
    `${rows} × ${columns}, ${name}${passes ? "" : " (MISSED)"}`,
    `${(bytes / 1e9).toFixed(1)} GB`,
    (run.bytesRead / bytes).toFixed(0),
    `${run.seconds.toFixed(0)} s`,
    settings.oddEvery
      ? `${run.outlierCount} rows`
      : `${(run.outlierCount / 1e6).toFixed(1)} million`,
    `${(run.peakBytes / 1e6).toFixed(0)} MB`,
    run.error && run.error.toExponential(0),
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
