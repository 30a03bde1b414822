// Labelled public data that several benchmarks draw from. It is not in the repository.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { readMatrix } from "robust-pca";
import { shuffled as shuffledIndices } from "../test/support/rows.mjs";

export const shuffled = (items, random) =>
  shuffledIndices(items.length, random).map((k) => items[k]);

/** UCI's image segmentation data, both parts. */
export async function labelledSegments(folder) {
  const tables = await Promise.all(
    ["data", "test"].map((ending) => readMatrix(join(folder, `segmentation.${ending}`))),
  );
  return {
    rows: tables.flatMap((table) => table.toArray()),
    labels: tables.flatMap((table) => table.rowLabels),
  };
}

/** 5,000 of MNIST's training digits. */
export function labelledDigits(folder) {
  const lines = gunzipSync(readFileSync(join(folder, "mnist_5k.csv.gz")))
    .toString()
    .trim()
    .split("\n")
    .map((line) => line.split(",").map(Number));
  return { rows: lines.map((line) => line.slice(0, -1)), labels: lines.map((line) => line.at(-1)) };
}
