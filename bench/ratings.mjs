// A table of ratings that is never dense, through the library and through the command:
// node bench/ratings.mjs [--rows N] [--columns N] [--entries N] [library] [csv] [mtx] [npz]
// It works in TMPDIR, and exits with 1 if a case misses a target.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { decompose, readMatrix } from "robust-pca";
import { ratings, WRITERS } from "./ratings-data.mjs";

const MOST_RESIDENT = 1.5e9;
/** The ratings' worth of belief that a bias is zero. */
const SHRINKAGE = 5;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rows: { type: "string", default: "100000" },
    columns: { type: "string", default: "20000" },
    entries: { type: "string", default: "10000000" },
    child: { type: "boolean" },
  },
});
const size = { rows: +flags.rows, columns: +flags.columns, entries: +flags.entries };
const [train, test] = ratings(size);

/** Each guess is held between one star and five. */
function heldOutError(guess) {
  const squares = test.values.reduce(
    (total, value, k) => total + (Math.min(Math.max(guess(k), 1), 5) - value) ** 2,
    0,
  );
  return Math.sqrt(squares / test.values.length);
}

function errorOfMeans() {
  const { rows, columns, rowIndices, columnIndices, values } = train;
  const mean = values.reduce((a, b) => a + b) / values.length;
  const biasesOf = (count, own, others, theirs) => {
    const [sums, counts] = [new Float64Array(count), new Float64Array(count)];
    values.forEach((value, k) => {
      sums[own[k]] += value - mean - theirs[others[k]];
      counts[own[k]]++;
    });
    return sums.map((sum, line) => sum / (counts[line] + SHRINKAGE));
  };
  let [users, items] = [new Float64Array(rows), new Float64Array(columns)];
  for (let round = 0; round < 5; round++) {
    items = biasesOf(columns, columnIndices, rowIndices, users);
    users = biasesOf(rows, rowIndices, columnIndices, items);
  }
  return heldOutError((k) => mean + users[test.rowIndices[k]] + items[test.columnIndices[k]]);
}

/** What a process prints as JSON, and what it used. */
function measured(script, ...args) {
  const meter = import.meta.resolve("./scale-case.mjs");
  const path = fileURLToPath(new URL(script, import.meta.url));
  const { stdout, stderr } = spawnSync(process.execPath, ["--import", meter, path, ...args], {
    encoding: "utf8",
  });
  if (!stdout) throw new Error(stderr);
  return { ...JSON.parse(stderr.trim().split("\n").at(-1)), ...JSON.parse(stdout) };
}

/** The error is that of scores · components. A long table has only the lines that have entries. */
async function throughCommand(format, folder) {
  const input = join(folder, `ratings.${format}`);
  await WRITERS[format](input, train);
  const reading = format === "csv" ? [] : ["--missing", "0"];
  const rest = ["--out", folder, "--storage", "sparse", "--format", "npy", "--json"];
  const run = measured("../dist/cli/main.js", "decompose", input, ...reading, ...rest);
  const [scores, components] = await Promise.all(
    ["scores.npy", "components.npy"].map((name) => readMatrix(join(folder, name))),
  );
  const labels = format === "csv" && JSON.parse(readFileSync(join(folder, "labels.json"), "utf8"));
  const [rowAt, columnAt] = [labels.rowLabels, labels.columnLabels].map((names) => {
    const places = names && new Map(names.map((name, place) => [name - 1, place]));
    return (index) => (places ? places.get(index) : index);
  });
  const error = heldOutError((k) => {
    const [i, j] = [rowAt(test.rowIndices[k]), columnAt(test.columnIndices[k])];
    if (i === undefined || j === undefined) return 3;
    return scores.row(i).reduce((sum, score, c) => sum + score * components.get(c, j), 0);
  });
  return { ...run, error };
}

async function throughLibrary() {
  const start = performance.now();
  const fit = await decompose(train);
  const expected = fit.expectedAt(test.rowIndices, test.columnIndices);
  const seconds = (performance.now() - start) / 1000;
  const { rank, converged } = fit;
  return { seconds, rank, converged, error: heldOutError((k) => expected[k]) };
}

async function compare() {
  const baseline = errorOfMeans();
  console.log(`${size.rows} × ${size.columns}, with ${train.values.length} entries`);
  console.log("| Through | Time | Peak resident | Rank | Held-out RMSE | That of the means |");
  console.log(`${"| --- ".repeat(6)}|`);
  for (const name of positionals.length > 0 ? positionals : ["library", ...Object.keys(WRITERS)]) {
    const folder = mkdtempSync(join(tmpdir(), "rpca-ratings-"));
    try {
      const sizes = Object.entries(size).map(([flag, count]) => `--${flag}=${count}`);
      const run =
        name === "library"
          ? measured(import.meta.url, "--child", ...sizes)
          : await throughCommand(name, folder);
      const passes = run.converged && run.peakBytes < MOST_RESIDENT && run.error < baseline;
      if (!passes) process.exitCode = 1;
      const cells = [
        `${name}${passes ? "" : " (MISSED)"}`,
        `${run.seconds.toFixed(0)} s`,
        `${(run.peakBytes / 1e6).toFixed(0)} MB`,
        ...[run.rank, run.error.toFixed(3), baseline.toFixed(3)],
      ];
      console.log(`| ${cells.join(" | ")} |`);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}

if (flags.child) console.log(JSON.stringify(await throughLibrary()));
else await compare();
