// Times decomposeSync in a process of its own, so that the peak memory is its alone. Prints JSON.
import { readFileSync } from "node:fs";
import { decomposeSync, readMatrix } from "robust-pca";
import { relativeError } from "../test/support/planted.mjs";

const RUNS = 7;

// On Linux, maxRSS starts from the peak of the parent process; this figure does not.
const peakSoFar = () =>
  1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);

const [dataFile, truthFile] = process.argv.slice(2);
const data = await readMatrix(dataFile);
const seconds = [];
let fit, peakBytes;
for (let run = 0; run < RUNS; run++) {
  const start = performance.now();
  fit = decomposeSync(data);
  seconds.push((performance.now() - start) / 1000);
  peakBytes ??= peakSoFar();
}
const error = relativeError(fit.lowRank(), await readMatrix(truthFile));
console.log(JSON.stringify({ seconds, error, peakBytes }));
