// Whether time follows the number of entries, and what memory a fit takes, for both defaults on noisy data.
//
//   node bench/growth.mjs
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeMatrix } from "robust-pca";
import { planted } from "../test/support/planted.mjs";
import { ours } from "./speed/runners.mjs";

/** The second of each pair has ten times the entries. */
const SHAPES = [
  [20_000, 100],
  [200_000, 100],
  [2000, 2000],
  [6325, 6325],
];

const folder = mkdtempSync(join(tmpdir(), "rpca-growth-"));
const [data, answer] = ["data.npy", "answer.npy"].map((name) => join(folder, name));
const table = {};
try {
  for (const [rows, columns] of SHAPES) {
    await writeMatrix(data, planted({ rows, columns, noise: 0.01, seed: 1 }).data);
    for (const program of ["decompose", "pca"]) {
      const task = { runs: 5, patience: 4, data, features: [], answer };
      const { seconds, peakBytes } = await ours(program, {}, { program }).run(task);
      table[`${program}, ${rows} × ${columns}`] = {
        "best ms": Math.round(1000 * Math.min(...seconds)),
        "ns an entry": Math.round((1e9 * Math.min(...seconds)) / (rows * columns)),
        "data MB": Math.round((8 * rows * columns) / 1e6),
        "peak MB": Math.round(peakBytes / 1e6),
      };
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.table(table);
