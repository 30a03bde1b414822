// A folder with a planted problem in it, and the command to run there.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readMatrix, writeMatrix } from "../../lib";
import { root, scratch } from "../support/files";
import { planted, relativeError } from "../support/planted.mjs";

export const MAIN = join(root, "dist/cli/main.js");
export const problem = planted({ rows: 60, columns: 30, rank: 2, corrupt: 0.05 });
const names = (prefix, count) => Array.from({ length: count }, (_, i) => `${prefix}${i}`);
export const labels = { corner: "id", rowLabels: names("r", 60), columnLabels: names("c", 30) };

export async function workspace() {
  const folder = scratch();
  await writeMatrix(folder.path("in.csv"), { ...problem.data, ...labels });
  const rpca = (line, env = {}, input = undefined) =>
    spawnSync(process.execPath, [MAIN, ...line.split(" ")], {
      cwd: folder.path(),
      encoding: "utf8",
      input,
      env: { ...process.env, ...env },
    });
  const text = (name) => readFileSync(folder.path(name), "utf8");
  const errorOf = async (name) => relativeError(await readMatrix(folder.path(name)), problem.truth);
  return { ...folder, rpca, text, errorOf };
}
