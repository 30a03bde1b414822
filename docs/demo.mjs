// Plants five slips in a real table, runs `rpca decompose` on it, and shows where they rank.
// The table is monthly US employment by industry, from the Bureau of Labor Statistics.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readMatrix, writeMatrix } from "robust-pca";

const SLIPS = [
  ["2007-03-01", "construction", "a slipped decimal point", (value) => value * 10],
  ["2009-08-01", "utilities", "entered as zero", () => 0],
  ["2011-11-01", "nonfarm", "one wrong digit", (value) => value + 10_000],
  ["2013-05-01", "information", "counted twice", (value) => value * 2],
  ["2014-09-01", "retail_trade", "8% too low", (value) => Math.round(value * 0.92)],
];

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = process.argv[2] ?? "out/demo";
const input = join(folder, "employment.csv");

const table = await readMatrix(inProject("node_modules/vega-datasets/data/us-employment.csv"));
const planted = SLIPS.map(([month, industry, slip, spoil]) => {
  const [row, column] = [table.rowLabels.indexOf(month), table.columnLabels.indexOf(industry)];
  const truth = table.get(row, column);
  table.row(row)[column] = spoil(truth);
  return { month, industry, slip, truth, entered: table.get(row, column), row, column };
});
mkdirSync(folder, { recursive: true });
await writeMatrix(input, table);

const command = ["decompose", input, "--out", folder];
console.log(`Planted ${planted.length} errors in ${input}.\n\n$ rpca ${command.join(" ")}`);
execFileSync(process.execPath, [inProject("dist/cli/main.js"), ...command], { stdio: "inherit" });

const repaired = await readMatrix(join(folder, "repaired.csv"));
const outliers = readFileSync(join(folder, "outliers.csv"), "utf8").split("\n");
const found = planted.map(({ row, column, ...rest }) => ({
  ...rest,
  recovered: repaired.get(row, column),
  place: outliers.findIndex((line) => line.startsWith(`${row},${column},`)),
}));
console.table(found);

const onTop = found.filter(({ place }) => place >= 1 && place <= planted.length).length;
console.log(
  `${onTop === planted.length ? "All" : "Only"} ${onTop} planted errors lead outliers.csv.`,
);
process.exitCode = onTop === planted.length ? 0 : 1;
