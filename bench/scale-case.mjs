// One streamed fit and its output files, in a process of its own so that the peak memory is its
// alone. Prints JSON. Linux only.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { decompose } from "robust-pca";
import { writeAtomically } from "../dist/io/files.js";
import { partFiles } from "../dist/io/part-files.js";

const figure = (file, name) =>
  Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(`/proc/self/${file}`, "utf8"))[1]);

const [input, folder, memory] = process.argv.slice(2);
const start = performance.now();
const fit = await decompose(input, { memory });
const fitted = performance.now();
const passes = figure("io", "rchar") / statSync(input).size;

const { tally, lowRank, sparse, outliers } = partFiles(fit, "npy");
const files = { "low-rank.npy": lowRank, "sparse.npy": sparse, "outliers.csv": outliers };
await writeAtomically(
  new Map(Object.entries(files).map(([name, content]) => [join(folder, name), content])),
);
console.log(
  JSON.stringify({
    converged: fit.converged,
    passes,
    fitSeconds: (fitted - start) / 1000,
    writeSeconds: (performance.now() - fitted) / 1000,
    outliers: tally.count,
    peakBytes: 1024 * figure("status", "VmHWM"),
  }),
);
