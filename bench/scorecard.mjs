// Marks `decompose` and `robustPca` on real tables, by faults that are planted in them.
//
//   node bench/scorecard.mjs DIR [--seed 1]
//
// DIR holds complete numeric tables, as CSV files with a header. docs/performance.md says where its
// twenty come from. Sizes are in standard deviations of the untouched column.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { decomposeSync, readMatrix, robustPcaSync } from "robust-pca";
import { at, mapEntries } from "../test/support/planted.mjs";
import { range } from "../test/support/rows.mjs";
import { faultsFor, mean } from "./faults.mjs";
import { shuffled } from "./public-data.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { seed: { type: "string", default: "1" } },
});
if (positionals.length !== 1) throw new Error("usage: node bench/scorecard.mjs DIR [--seed 1]");

const cellsWhere = ({ data }, test) => [...data.keys()].filter((k) => test(data[k], k));

function averagePrecision(scores, isWrong) {
  const order = [...scores.keys()].sort((a, b) => Math.abs(scores[b]) - Math.abs(scores[a]));
  let hits = 0;
  return mean(order.flatMap((k, place) => (isWrong(k) ? ++hits / (place + 1) : [])));
}

function marksOn(table) {
  const planter = faultsFor(table, Number(flags.seed));
  const { uniform, units, spike, swap, remove } = planter;
  const found = (data) =>
    averagePrecision(decomposeSync(data).deviations().data, (k) => data.data[k] !== table.data[k]);
  // A repair also pays for each good cell that it changes.
  const error = (repaired, charged, count) => {
    const inUnits = (k) => (repaired.data[k] - table.data[k]) / (units[k % table.columns] || 1);
    return Math.sqrt((mean(charged.map((k) => inUnits(k) ** 2)) * charged.length) / count);
  };

  const oddRows = (share, entry, missing = 0) => {
    const count = Math.max(Math.floor(share * table.rows), 3);
    const odd = new Set(shuffled(range(table.rows), { uniform }).slice(0, count));
    const data = mapEntries(table, (value, i, j) => (odd.has(i) ? entry(value, j) : value));
    return averagePrecision(robustPcaSync(remove(data, missing)).anomalyScores, (i) => odd.has(i));
  };
  const misfit = (_, j) => at(table, Math.floor(uniform() * table.rows), j);
  const moved = (shift) => (value, j) => value + shift[j];
  const step = Math.max(0.5, 4 / Math.sqrt(table.columns));

  const gappy = remove(table, 0.2);
  const [gaps, filled] = [cellsWhere(gappy, Number.isNaN), decomposeSync(gappy)];
  const { lower, upper } = filled.intervals(0.9);
  const spoilt = planter.spoilt();
  const start = performance.now();
  const repaired = decomposeSync(spoilt).repaired();
  const seconds = (performance.now() - start) / 1000;
  const faults = cellsWhere(spoilt, (value, k) => value !== table.data[k]).length;
  return {
    spikes: found(mapEntries(table, spike)),
    swaps: found(mapEntries(table, swap)),
    gaps: error(filled.repaired(), gaps, gaps.length),
    repair: error(repaired, [...table.data.keys()], faults),
    untouched: decomposeSync(table).outliers().length / table.data.length,
    coverage: mean(
      gaps.map((k) => Number(lower.data[k] <= table.data[k] && table.data[k] <= upper.data[k])),
    ),
    seconds,
    misfits: oddRows(0.05, misfit),
    dirty: oddRows(0.05, misfit, 0.15),
    cluster: oddRows(0.2, moved(units.map((unit) => unit * step * Math.sign(uniform() - 0.5)))),
  };
}

const marks = {};
for (const name of readdirSync(positionals[0]).filter((each) => each.endsWith(".csv"))) {
  marks[basename(name, ".csv")] = marksOn(await readMatrix(join(positionals[0], name)));
}
const all = Object.values(marks);
const over = (make) => Object.fromEntries(Object.keys(all[0]).map((task) => [task, make(task)]));
marks.mean = over((task) => mean(all.map((each) => each[task])));
console.table(
  Object.fromEntries(
    Object.entries(marks).map(([name, each]) => [
      name,
      over((task) => Number(each[task].toFixed(3))),
    ]),
  ),
);
