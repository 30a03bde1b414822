// Runs every example of the README and the manual, on files and variables made up for it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serialize } from "node:v8";
import { expect, onTestFinished, test } from "vitest";
import { writeMatrix } from "../../lib";
import { fixture, root, scratch } from "../support/files";
import { at, planted, rowsOf } from "../support/planted.mjs";
import { startRedis } from "../support/redis";
import { range } from "../support/rows.mjs";
import { encode } from "../support/video";

const PAGES = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const REDIS = "redis://queue.example:6379";
const textOf = (page) => readFileSync(join(root, page), "utf8");
const examplesOf = (text) => [...text.matchAll(/^```(js|sh)\n(.*?)^```/gms)];

const { data, truth, left, right } = planted({
  rows: 60,
  columns: 30,
  rank: 2,
  corrupt: 0.05,
  noise: 0.01,
});
const VARIABLES = {
  data,
  newRows: rowsOf(data, 0, 5),
  ratings: data,
  users: left,
  films: right,
  newUsers: rowsOf(left, 0, 2),
  newFilms: rowsOf(right, 0, 3),
};

async function workspace(text) {
  const { path, write } = scratch();
  mkdirSync(path("data"));
  const matrices = {
    "clean.csv": truth,
    "x.csv": left,
    "y.csv": right,
    "new-x.csv": VARIABLES.newUsers,
  };
  for (const name of ["data.csv", "new.csv", "big.npy", "new.npy", "data/big.npy", "data/a.csv"]) {
    matrices[name] = data;
  }
  for (const [name, matrix] of Object.entries(matrices)) await writeMatrix(path(name), matrix);
  const entries = range(60 * 30).map((k) => [
    1 + (k % 60),
    1 + Math.floor(k / 60),
    at(data, k % 60, Math.floor(k / 60)),
    k,
  ]);
  write("ratings.csv", ["userId,movieId,rating,timestamp", ...entries].join("\n"));
  write("sales.csv", ["shop,week,units,price", ...entries].join("\n"));
  write("u.data", entries.map((cells) => cells.join("\t")).join("\n"));
  copyFileSync(fixture("xlsx/report.xlsx"), path("report.xlsx"));
  copyFileSync(fixture("arrays/cube.npy"), path("cube.npy"));
  copyFileSync(fixture("sparse/counts.npz"), path("counts.npz"));
  if (text.includes(".mkv")) {
    // A still scene, and a spot that jumps about.
    const film = range(20 * 768).map((k) => 50 + (k % 96) + (k % 811 === 0 ? 100 : 0));
    encode(path("street.mkv"), "rgb24", "16x16", Uint8Array.from(film));
    encode(
      path("thermal.mkv"),
      "gray16le",
      "32x24",
      Uint16Array.from(film, (level) => 201 * level),
    );
  }
  return path();
}

function start(cwd, program, args) {
  const child = spawn(program, args, { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  return async () => expect((await once(child, "close"))[0], `${args.at(-1)}\n${output}`).toBe(0);
}

const asScript = (code) =>
  code
    .replace(/^import (.*) from "robust-pca"/m, "const $1 = library")
    .replace(/^import (.*) from (".*")/gm, "const $1 = require($2)");

function runScript(cwd, code) {
  const program = `
    const library = require(${JSON.stringify(root)});
    const given = require("node:v8").deserialize(Buffer.from(process.argv[1], "base64"));
    Object.assign(globalThis, library, given, { save() {}, report() {} });
    (async () => { ${asScript(code)} })();`;
  return start(cwd, process.execPath, ["-e", program, serialize(VARIABLES).toString("base64")])();
}

async function runCommands(cwd, code) {
  const { scripts } = JSON.parse(textOf("package.json"));
  for (const line of code.trim().split("\n")) {
    const script = /^npm (?:run )?(?!install|pack)(\w+)/.exec(line)?.[1];
    if (script) expect(scripts).toHaveProperty(script);
    if (line.startsWith("npm ")) continue;
    const command = line.replace(
      /^(npx )?rpca/,
      `exec "${process.execPath}" "${root}/dist/cli/main.js"`,
    );
    const succeeds = start(cwd, "sh", ["-c", command]);
    if (!line.includes("rpca worker")) await succeeds();
  }
}

test.each(PAGES.filter((page) => examplesOf(textOf(page)).length > 0))(
  "the examples of %s run",
  async (page) => {
    const cwd = await workspace(textOf(page));
    let text = textOf(page).replace(/(?<=[ "])\/data/g, join(cwd, "data"));
    if (text.includes(REDIS)) text = text.replaceAll(REDIS, (await startRedis()).url);
    for (const [, language, code] of examplesOf(text)) {
      await (language === "js" ? runScript : runCommands)(cwd, code);
    }
  },
);

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  for (const [, file, anchor] of textOf(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    expect(existsSync(join(root, target)), target).toBe(true);
    if (!anchor) continue;
    expect(
      [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading)),
    ).toContain(anchor);
  }
});
