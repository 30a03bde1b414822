// Rows as they arrive, at 100 columns and rank 10: node bench/stream.mjs [speed|watch]
// The peer needs scikit-learn for the Python in $PYTHON, or else for python3.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { decomposeSync, Matrix, robustPcaSync, writeMatrix } from "robust-pca";
import { planted } from "../test/support/planted.mjs";

const [COLUMNS, RANK, FITTED, NEW, ROUNDS] = [100, 10, 2000, 10_000, 12];
const WATCHED = 1_000_000;
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "rpca-stream-"));

function rowsWith(corrupt) {
  const { data } = planted({
    rows: FITTED + NEW,
    columns: COLUMNS,
    rank: RANK,
    noise: 0.1,
    corrupt,
  }).data;
  return (first, count) =>
    new Matrix(count, COLUMNS, data.subarray(first * COLUMNS, (first + count) * COLUMNS));
}

function microsecondsARow(rows, model, call, size, count) {
  const batches = Array.from({ length: count / size }, (_, k) => rows(FITTED + k * size, size));
  const times = Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    batches.reduce(call, model);
    return performance.now() - start;
  });
  return (1000 * Math.min(...times)) / count;
}

async function peerTimes(rows) {
  await writeMatrix(join(folder, "rows.npy"), rows(FITTED, NEW));
  const args = ["-B", beside("stream.py"), join(folder, "rows.npy"), RANK, ROUNDS];
  const { status, stdout } = spawnSync(process.env.PYTHON ?? "python3", args);
  return status === 0 ? JSON.parse(stdout) : {};
}

const WORK = [
  ["`score`, one row", "judge", 1, (model, row) => (model.score(row), model)],
  [
    "`split(…).outliers()`, one row",
    "judge",
    1,
    (model, row) => (model.split(row).outliers(), model),
  ],
  ["`update`, 1,000 rows a call", 1000, 1000, (model, rows) => model.update(rows)],
  ["`update`, 100 rows a call", 100, 100, (model, rows) => model.update(rows)],
  ["`update`, one row a call", undefined, 1, (model, row) => model.update(row)],
];

async function speed() {
  const kinds = [rowsWith(0), rowsWith(0.05)];
  const peer = await peerTimes(kinds[0]);
  console.log("| Model | Call | µs a row | With 5% errors | Peer's time ÷ ours |\n|-|-|-|-|-|");
  for (const [name, fit] of Object.entries({
    decompose: decomposeSync,
    robustPca: robustPcaSync,
  })) {
    const models = kinds.map((rows) => fit(rows(0, FITTED)).model);
    for (const [call, task, size, work] of WORK) {
      const count = size > 1 ? NEW : task ? 1000 : 100;
      const times = kinds.map((rows, k) => microsecondsARow(rows, models[k], work, size, count));
      const ratios =
        task in peer ? times.map((time) => (peer[task] / time).toPrecision(2)).join("; ") : "";
      console.log(
        `| \`${name}\` | ${call} | ${times.map((time) => time.toFixed(0)).join(" | ")} | ${ratios} |`,
      );
    }
  }
}

async function watch() {
  const rows = rowsWith(0.001);
  const model = join(folder, "model.json");
  writeFileSync(model, JSON.stringify(decomposeSync(rows(0, FITTED)).model));
  const lines = rows(FITTED, NEW)
    .toArray()
    .map((row) => row.map((value) => value.toFixed(3)).join());
  const text = `${lines.join("\n")}\nnot a row\n`;

  const start = performance.now();
  const child = spawn(process.execPath, [beside("../dist/cli/main.js"), "watch", model], {
    stdio: ["pipe", "ignore", "pipe"],
  });
  let messages = "";
  child.stderr.on("data", (more) => (messages += more));
  const resident = [];
  for (let sent = NEW; sent <= WATCHED; sent += NEW) {
    if (!child.stdin.write(text)) await once(child.stdin, "drain");
    if (sent % (WATCHED / 10) > 0) continue;
    resident.push(
      Math.round(
        /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] / 1024,
      ),
    );
  }
  child.stdin.end();
  await once(child, "close");
  console.log(
    messages.trim().split("\n").at(-1),
    `in ${((performance.now() - start) / 1000).toFixed(0)} s`,
  );
  console.log(`MB after each tenth: ${resident.join(", ")}`);
}

try {
  for (const part of process.argv.length > 2 ? process.argv.slice(2) : ["speed", "watch"]) {
    await { speed, watch }[part]();
  }
} finally {
  rmSync(folder, { recursive: true });
}
