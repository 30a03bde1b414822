// What a server sees of the asynchronous calls: node bench/server.mjs [memory|stalls]
// It exits with 1 if a figure misses its target.
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { decompose, Matrix, robustPca } from "robust-pca";
import { planted } from "../test/support/planted.mjs";

const FITS = 10_000;
const AT_ONCE = 8;
const CALLS = { decompose, robustPca };

/** The hand-over is the same for every method, and these take milliseconds. */
const QUICK = {
  decompose: { rank: 2, method: "altproj" },
  robustPca: { rank: 2, method: "spherical" },
};

function print(what, figure, most, unit) {
  if (!(figure <= most)) process.exitCode = 1;
  console.log(`| ${what} | ${figure.toFixed(0)} ${unit} | ${most} ${unit} |`);
}

async function longestStall(work) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await sleep(20);
  await work();
  await sleep(20);
  delays.disable();
  return delays.max / 1e6;
}

/** From when the abort was due, so that a stall counts too. */
async function slowestAbort(call, data) {
  let slowest = 0;
  for (const delay of [5, 50, 200]) {
    const due = performance.now() + delay;
    const error = await call(data, { signal: AbortSignal.timeout(delay) }).catch((each) => each);
    if (error.name === "AbortError") slowest = Math.max(slowest, performance.now() - due);
    else if (delay === 5) throw new Error("The call was not aborted.");
  }
  return slowest;
}

/** The mean resident megabytes in each tenth of the fits. */
async function residentByTenth(call) {
  const tenths = new Array(10).fill(0);
  for (let done = 0; done < FITS; done += AT_ONCE) {
    await Promise.all(Array.from({ length: AT_ONCE }, call));
    tenths[Math.floor((10 * done) / FITS)] += (process.memoryUsage.rss() / 1e5 / FITS) * AT_ONCE;
  }
  return tenths;
}

async function memory() {
  const small = planted({ rows: 40, columns: 12, rank: 2, corrupt: 0.02 }).data;
  for (const [name, call] of Object.entries(CALLS)) {
    const tenths = await residentByTenth(() => call(small, QUICK[name]));
    // The heaps of the threads grow to their working size in the first few thousand.
    const [early, late] = [tenths[4], tenths[9]];
    const what = `${name}: growth from ${early.toFixed(0)} MB resident, over the second 5,000 fits`;
    print(what, late - early, 20, "MB");
  }
}

async function stalls() {
  const large = planted({ rows: 4000, columns: 4000, rank: 5, corrupt: 0.05 }).data;
  for (const [form, data] of Object.entries({
    "typed array": large,
    rows: new Matrix(4000, 4000, large.data).toArray(),
  })) {
    for (const [name, call] of Object.entries(CALLS)) {
      const stall = await longestStall(() => call(data, { rank: 5, maxIterations: 3 }));
      print(`${name}, 4,000 × 4,000 as ${form}: longest stall`, stall, 50, "ms");
      print(
        `${name}, 4,000 × 4,000 as ${form}: slowest abort`,
        await slowestAbort(call, data),
        250,
        "ms",
      );
    }
  }
}

console.log("| Figure | Measured | Target |\n| --- | --- | --- |");
for (const part of [memory, stalls]) if ((process.argv[2] ?? part.name) === part.name) await part();
