// Times this library as the JSON in argv asks, in a process of its own so that the peak memory is its
// alone. Saves its L or its components, and prints JSON.
import { readFileSync } from "node:fs";
import { decomposeSync, readMatrix, robustPcaSync, writeMatrix } from "robust-pca";

const task = JSON.parse(process.argv[2]);
const data = await readMatrix(task.data);
const [rowFeatures, columnFeatures] = await Promise.all(
  task.features.map((path) => readMatrix(path)),
);
const options = { ...task.options, rowFeatures, columnFeatures };
const PROGRAMS = {
  decompose: () => decomposeSync(data, options),
  pca: () => robustPcaSync(data, options),
  repair: () => decomposeSync(data, options).repaired(),
};

const seconds = [];
let fit, peakBytes;
for (let total = 0; seconds.length < task.runs && total < task.patience; total += seconds.at(-1)) {
  const start = performance.now();
  fit = PROGRAMS[task.program]();
  seconds.push((performance.now() - start) / 1000);
  // On Linux, maxRSS starts from the peak of the parent process; this figure does not.
  peakBytes ??= 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
}
await writeMatrix(task.answer, fit.lowRank?.() ?? fit.components ?? fit);
console.log(JSON.stringify({ seconds, peakBytes }));
