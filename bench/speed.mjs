// Times the default method beside NumPy's IRCUR, on the same matrix and cores in the same run.
//
//   npm run bench -- [--size 2000] [--rank 10] [--peer other_ircur.py]
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { writeMatrix } from "robust-pca";
import { planted } from "../test/support/planted.mjs";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

const { values: flags } = parseArgs({
  options: {
    size: { type: "string", default: "2000" },
    rank: { type: "string", default: "10" },
    peer: { type: "string", default: beside("peers/ircur.py") },
  },
});

// These pin OpenBLAS to older kernels. Both sides run without them.
const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
const measure = (program, ...args) =>
  JSON.parse(execFileSync(program, args, { env, encoding: "utf8" }));

const [size, rank] = [Number(flags.size), Number(flags.rank)];
const folder = mkdtempSync(join(tmpdir(), "rpca-bench-"));
const files = ["data.npy", "truth.npy"].map((name) => join(folder, name));
const results = {};
try {
  const { data, truth } = planted({ rows: size, columns: size, rank, seed: 1 });
  await writeMatrix(files[0], data);
  await writeMatrix(files[1], truth);

  results["robust-pca, told nothing"] = measure(process.execPath, beside("measure.mjs"), ...files);
  if (spawnSync("python3", ["-c", "import numpy"]).status === 0) {
    results["NumPy IRCUR, told the rank"] = measure(
      "python3",
      "-B",
      beside("peers/measure.py"),
      flags.peer,
      ...files,
      flags.rank,
    );
  } else {
    console.error("The peer needs NumPy: apt-get install python3-numpy, or pip install numpy.");
  }
} finally {
  rmSync(folder, { recursive: true });
}

const [ours] = Object.values(results);
const round = (value) => Number(value.toPrecision(3));
console.log(
  `${size} × ${size}, rank ${rank}, 10% corrupt; the input is ${round((8 * size ** 2) / 1e6)} MB`,
);
console.table(
  Object.fromEntries(
    Object.entries(results).map(([name, { seconds, error, peakBytes }]) => [
      name,
      {
        "first run (ms)": round(1000 * seconds[0]),
        "best run (ms)": round(1000 * Math.min(...seconds)),
        "best ÷ ours": round(Math.min(...seconds) / Math.min(...ours.seconds)),
        error: round(error),
        "peak memory (MB)": round(peakBytes / 1e6),
      },
    ]),
  ),
);
