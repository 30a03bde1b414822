// Times this library and its peers on the same data and cores, in one run.
//
//   npm run bench -- [names…] [--kinds plain,…] [--highway DIR] [--tables DIR --peer FILE]
//
// With no names, every case in cases.mjs runs that has its flags. For --highway, see ../highway.mjs.
// --tables holds complete CSV tables to repair, and --peer is a Python file with a factor_model(data).
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { writeMatrix } from "robust-pca";
import { CASES, NEEDS } from "./cases.mjs";

/** Each contestant runs this many times, or until it has used this many seconds. */
const REPEATS = { runs: 500, patience: 2 };

const round = (value) => Number(value.toPrecision(3));

/** Gives the times of our first and best runs, and of the peer's best. */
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
  const times = [];
  for (const { name, lacks, run, data: own } of contestants) {
    const remedy = lacks?.();
    if (remedy) {
      console.error(`${name} is not installed: ${remedy}`);
      continue;
    }
    if (own) await writeMatrix(input, own);
    const { seconds, peakBytes, answer } = await run(task);
    rmSync(task.answer, { force: true });
    const best = Math.min(...seconds);
    times.push({ first: seconds[0], best });
    table[name] = {
      "first ms": round(1000 * seconds[0]),
      "best ms": round(1000 * best),
      "ns an entry": round((1e9 * best) / data.data.length),
      error: answer ? grade(answer) : "",
      "peak MB": round(peakBytes / 1e6),
    };
  }
  console.log(`\n${name}: ${rows} × ${columns}, ${round(data.data.byteLength / 1e6)} MB`);
  console.table(table);
  return { ...times[0], peer: times[1]?.best ?? NaN };
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: Object.fromEntries(
    ["kinds", "highway", "tables", "peer"].map((name) => [name, { type: "string" }]),
  ),
});
const available = Object.keys(CASES).filter((name) =>
  (NEEDS[name] ?? []).every((flag) => flags[flag]),
);
const unknown = positionals.find((name) => !available.includes(name));
if (unknown) {
  console.error(`Cannot run "${unknown}"; choose from ${available.join(", ")}, or give its flags.`);
  process.exit(2);
}

const summary = {};
for (const name of positionals.length > 0 ? positionals : available) {
  const races = [];
  for (const [kind, make] of Object.entries(CASES[name](flags))) {
    if (flags.kinds && !flags.kinds.split(",").some((start) => kind.startsWith(start))) continue;
    const folder = mkdtempSync(join(tmpdir(), "rpca-bench-"));
    try {
      races.push({ kind, ...(await race(`${name}, ${kind}`, await make(), folder)) });
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  if (races.length === 0) continue;
  const total = (which) => races.reduce((sum, each) => sum + each[which], 0);
  const [worst] = races.toSorted((a, b) => a.peer / a.best - b.peer / b.best);
  summary[name] = {
    "all kinds": round(total("peer") / total("best")),
    worst: round(worst.peer / worst.best),
    "worst kind": worst.kind,
    "worst first call": round(Math.min(...races.map(({ peer, first }) => peer / first))),
  };
}
console.log("\nThe peer's best time ÷ ours");
console.table(summary);
