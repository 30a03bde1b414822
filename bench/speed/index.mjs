// Times this library and its peers on the same data and cores, in one run.
//
//   npm run bench -- [names…] [--highway DIR]
//
// With no names, every case in cases.mjs runs. The highway case needs its folder: see ../highway.mjs.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { writeMatrix } from "robust-pca";
import { CASES } from "./cases.mjs";

/** Each contestant runs this many times, or until it has used this many seconds. */
const REPEATS = { runs: 15, patience: 4 };

const round = (value) => Number(value.toPrecision(3));

async function race(name, { data, features = [], grade, contestants }, folder) {
  const [input, ...featureFiles] = [data, ...features].map((_, k) => join(folder, `${k}.npy`));
  await writeMatrix(input, data);
  for (const [k, path] of featureFiles.entries()) await writeMatrix(path, features[k]);
  const { rows, columns } = data;
  const task = {
    ...REPEATS,
    rows,
    columns,
    data: input,
    features: featureFiles,
    answer: join(folder, "answer.npy"),
  };

  const table = {};
  let first;
  for (const { name, lacks, run } of contestants) {
    const remedy = lacks?.();
    if (remedy) {
      console.error(`${name} is not installed: ${remedy}`);
      continue;
    }
    const { seconds, peakBytes, answer } = await run(task);
    rmSync(task.answer, { force: true });
    const best = Math.min(...seconds);
    table[name] = {
      "first ms": round(1000 * seconds[0]),
      "best ms": round(1000 * best),
      ratio: round(best / (first ??= best)),
      "ns an entry": round((1e9 * best) / data.data.length),
      error: answer ? grade(answer) : "",
      "peak MB": round(peakBytes / 1e6),
    };
  }
  console.log(`\n${name}: ${rows} × ${columns}, ${round(data.data.byteLength / 1e6)} MB`);
  console.table(table);
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { highway: { type: "string" } },
});
const available = Object.keys(CASES).filter((name) => name !== "highway" || flags.highway);
const unknown = positionals.find((name) => !available.includes(name));
if (unknown) {
  console.error(`Cannot run "${unknown}"; choose from ${available.join(", ")}, or give --highway.`);
  process.exit(2);
}

for (const name of positionals.length > 0 ? positionals : available) {
  const folder = mkdtempSync(join(tmpdir(), "rpca-bench-"));
  try {
    await race(name, await CASES[name](flags.highway), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
