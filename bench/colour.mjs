// What --color changes on the highway sequence (see highway.mjs), as the command judges it.
//
//   node bench/colour.mjs DIR
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readMatrix } from "robust-pca";
import { bestFMeasure, readHighway } from "./highway.mjs";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const [folder] = process.argv.slice(2);
const { masks } = await readHighway(folder);
const share = (mask, test) => {
  const those = masks.map((each, k) => (each === mask ? Number(test(k)) : NaN));
  return those.filter((each) => each === 1).length / those.filter((each) => each >= 0).length;
};

for (const [name, channels, ...flags] of [
  ["grey", 1],
  ["colour", 3, "--color"],
]) {
  const out = mkdtempSync(join(tmpdir(), "rpca-bench-"));
  const args = ["decompose", join(folder, "input"), "--resize", "50%", "--out", out, ...flags];
  execFileSync(process.execPath, [MAIN, ...args]);
  const { data } = await readMatrix(join(out, "sparse.npy"));
  rmSync(out, { recursive: true });
  const size = (k) =>
    Math.hypot(...data.subarray(k * channels, (k + 1) * channels)) / Math.sqrt(channels);
  const isFlagged = (k) => size(k) > 0;
  console.log(name, {
    fMeasure: bestFMeasure(masks, isFlagged),
    atBestThreshold: bestFMeasure(masks, size),
    movingFlagged: share(255, isFlagged).toFixed(3),
    stillFlagged: share(0, isFlagged).toFixed(4),
  });
}
