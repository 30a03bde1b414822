// A sharded fit on one and on two workers of one thread each: node bench/shards.mjs REDIS_URL
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { decomposeSharded, decomposeSync, startWorker } from "robust-pca";
import { relativeError } from "../test/support/planted.mjs";
import { writePlanted } from "./planted-file.mjs";

const SHAPES = [
  [10_000, 10_000],
  [100_000, 1000],
];
const [redis, workerRoot] = process.argv.slice(2);
const queue = "rpca-bench";

async function timed(work) {
  const start = performance.now();
  const fit = await work();
  return { fit, seconds: `${((performance.now() - start) / 1000).toFixed(1)} s` };
}

async function onWorkers(count, root, file) {
  const workers = Array.from({ length: count }, () =>
    fork(fileURLToPath(import.meta.url), [redis, root]),
  );
  const ended = workers.map((worker) => once(worker, "exit"));
  try {
    await Promise.all(workers.map((worker) => once(worker, "message")));
    const sizes = [];
    const onPass = ({ bytesSent, bytesReceived }) => sizes.push((bytesSent + bytesReceived) / 1e6);
    return {
      sizes,
      ...(await timed(() => decomposeSharded(file, { redis, queue, root, threads: 1, onPass }))),
    };
  } finally {
    for (const worker of workers) worker.kill();
    await Promise.all(ended);
  }
}

async function compare(root) {
  console.log("| Shape | Workers | Time | Passes | MB a pass: mean, most | Error |");
  console.log(`${"| --- ".repeat(6)}|`);
  for (const [rows, columns] of SHAPES) {
    const file = join(root, "data.npy");
    writePlanted(file, { rows, columns, rank: 10, noise: 0.05 });
    const print = (...cells) => console.log(`| ${rows} × ${columns} | ${cells.join(" | ")} |`);
    const local = await timed(() => decomposeSync(file, { memory: "256M", threads: 1 }));
    print("none", local.seconds, "", "", "");
    for (const count of [1, 2]) {
      const { fit, seconds, sizes } = await onWorkers(count, root, file);
      const mean = sizes.reduce((total, size) => total + size) / sizes.length;
      const error = Math.max(
        ...["scores", "components"].map((part) => relativeError(fit[part], local.fit[part])),
      );
      print(
        count,
        seconds,
        sizes.length,
        `${mean.toFixed(1)}, ${Math.max(...sizes).toFixed(1)}`,
        error.toExponential(0),
      );
    }
  }
}

if (workerRoot) {
  await startWorker({ redis, queue, root: workerRoot, threads: 1 });
  process.send("listening");
} else {
  const root = mkdtempSync(join(tmpdir(), "rpca-shards-"));
  await compare(root).finally(() => rmSync(root, { recursive: true }));
}
