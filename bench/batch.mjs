// The throughput of rpca batch, on one and two threads or workers: node bench/batch.mjs [REDIS_URL]
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writePlanted } from "./planted-file.mjs";

const FILES = 24;
const PROBLEM = { rows: 2000, columns: 500, rank: 10, corrupt: 0.02, noise: 0.05 };
const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

const [redis] = process.argv.slice(2);
const root = mkdtempSync(join(tmpdir(), "rpca-batch-"));
const inputs = Array.from({ length: FILES }, (_, k) => `${k}.npy`);
const queueFlags = ["--redis", redis, "--queue", "rpca-bench", "--root", root];

function measure(where, count, flags) {
  const args = [MAIN, "batch", ...inputs, "--out", "out", ...flags];
  const start = performance.now();
  execFileSync(process.execPath, args, { cwd: root, stdio: "pipe" });
  const seconds = (performance.now() - start) / 1000;
  console.log(
    `| ${where} | ${count} | ${seconds.toFixed(1)} s | ${((60 * FILES) / seconds).toFixed(0)} |`,
  );
  rmSync(join(root, "out"), { recursive: true });
}

async function measureOnWorkers(count) {
  const workers = Array.from({ length: count }, () =>
    spawn(process.execPath, [MAIN, "worker", "--threads", "1", ...queueFlags], {
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );
  const ended = workers.map((worker) => once(worker, "exit"));
  try {
    await Promise.all(
      workers.map(({ stdout }, k) => Promise.race([once(stdout, "data"), ended[k]])),
    );
    measure("Queue", count, queueFlags);
  } finally {
    for (const worker of workers) worker.kill();
    await Promise.all(ended);
  }
}

try {
  for (const name of inputs) writePlanted(join(root, name), PROBLEM);
  console.log("| Where | At once | Time | Files a minute |\n| --- | --- | --- | --- |");
  for (const count of [1, 2]) {
    measure("Local pool", count, ["--jobs", String(count), "--threads", "1"]);
  }
  for (const count of redis ? [1, 2] : []) await measureOnWorkers(count);
} finally {
  rmSync(root, { recursive: true });
}
