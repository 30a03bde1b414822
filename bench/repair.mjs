// The time and peak memory of repairing a CSV file of the given size in MB, beside those of reading it.
//   node bench/repair.mjs [1000]
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { generator } from "../test/support/planted.mjs";

const [COLUMNS, RANK, BLOCK_ROWS] = [100, 5, 1000];
const [NOISE, FAULTS] = [0.01, 0.005];
const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

/** As many gaps as errors. */
function writeTable(path, megabytes) {
  const { uniform, gaussian } = generator(1);
  const scores = () => Array.from({ length: RANK }, gaussian);
  const loadings = Array.from({ length: COLUMNS }, scores);
  const line = (i) => {
    const own = scores();
    const cells = loadings.map((loading) => {
      const value =
        50 + loading.reduce((sum, weight, k) => sum + weight * own[k], NOISE * gaussian());
      const chance = uniform();
      return chance < FAULTS ? "" : (chance < 2 * FAULTS ? 2 * value : value).toFixed(4);
    });
    return `sample ${i},${cells.join()}\n`;
  };
  appendFileSync(path, `name,${loadings.map((_, j) => `c${j}`).join()}\n`);
  for (let first = 0; statSync(path).size < 1e6 * megabytes; first += BLOCK_ROWS) {
    appendFileSync(path, Array.from({ length: BLOCK_ROWS }, (_, i) => line(first + i)).join(""));
  }
}

function measure(...args) {
  const start = performance.now();
  const output = execFileSync(process.execPath, ["--import", REPORT_PEAK, ...args], {
    encoding: "utf8",
  });
  const kilobytes = Number(output.trim().split("\n").at(-1));
  return {
    seconds: Math.round((performance.now() - start) / 1000),
    "peak (MB)": Math.round(1.024e-3 * kilobytes),
  };
}

const folder = mkdtempSync(join(tmpdir(), "rpca-repair-"));
const [path, out] = [join(folder, "table.csv"), join(folder, "out")];
try {
  writeTable(path, Number(process.argv[2] ?? 1000));
  const decompose = [MAIN, "decompose", path, "--out", out, "--format", "npy"];
  console.table({
    readMatrix: measure("--eval", `require("robust-pca").readMatrix(${JSON.stringify(path)})`),
    "decompose --no-repair": measure(...decompose, "--no-repair"),
    decompose: measure(...decompose),
  });
  console.log(JSON.parse(readFileSync(join(out, "summary.json"), "utf8")).repaired);
} finally {
  rmSync(folder, { recursive: true });
}
