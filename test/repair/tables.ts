// A table of rank 1 with no noise, so that a repaired file must be the sound one, byte for byte.
import { readFileSync } from "node:fs";
import { applyToFile } from "../../lib/analysis/apply";
import { decomposeFile } from "../../lib/analysis/decompose";
import { scratch } from "../support/files";
import { range } from "../support/rows.mjs";

const SIZES = [125, 250, 75, 1200, 3010, 55, 840, 9];

export const NAMES = [..."abcdefgh"];
export const sound = (rows = 24) =>
  range(rows).map((i) => SIZES.map((size) => ((7 + ((5 * i) % 23)) * size) / 100));

/** With an error in the seventh row from the end, and a gap in the third. */
export function damaged(rows = 24) {
  const table = sound(rows);
  table[rows - 7][2] *= 10;
  table[rows - 3][4] = NaN;
  return table;
}

export const csv = (table, cell = (value) => value.toFixed(2)) =>
  [
    ["area", ...NAMES],
    ...table.map((row, i) => [
      `r${i}`,
      ...row.map((value, j) =>
        typeof value === "string" ? value : Number.isNaN(value) ? "" : cell(value, j),
      ),
    ]),
  ]
    .map((cells) => `${cells.join(",")}\n`)
    .join("");

/** Runs `decompose` on a file, or `apply` if given a model. */
export async function repair(name, content, { model, beforeWriting, ...settings } = {}) {
  const { path, write } = scratch();
  const [input, all] = [write(name, content), { ...settings, out: path("out") }];
  const findings = await (model ? applyToFile(model, input, all) : decomposeFile(input, all, {}));
  beforeWriting?.(input);
  await findings.folder.write({});
  const summary = JSON.parse(findings.summary);
  const file = path("out", summary.repaired.file);
  const [header, ...lines] = readFileSync(path("out/changes.csv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
  return {
    ...{ summary, file, warnings: findings.warnings, model: path("out/model.json") },
    bytes: readFileSync(file),
    text: readFileSync(file, "utf8"),
    changes: lines.map((cells) => Object.fromEntries(header.map((key, k) => [key, cells[k]]))),
  };
}
