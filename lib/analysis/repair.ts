// The user's own table, mended, and the list of what changed.
import { csvLines, formatLabel } from "../io/csv/write";
import type { Content } from "../io/files";
import type { Form } from "../io/origin";
import { fullIndex } from "../io/shape";
import { sum } from "../linalg/vector";
import type { Change, Changes, RepairSettings } from "../repair/changes";
import { mendingOf } from "../repair/mending";
import { counted, percent } from "../report/html";
import { leftAlone } from "../report/summary";
import type { Fact } from "./facts";
import type { OutputFolder } from "./folder";
import type { Input } from "./input";
import { indexNames, numberCells } from "./outlier-list";

const MANY = { share: 0.25, zeroed: 10 };

/** Those of the inputs that keep their own. An ending of any other kind may be part of the name. */
const OWN_ENDINGS: Readonly<Partial<Record<string, RegExp>>> = {
  csv: /^(csv|tsv|txt|dat|data|tab|psv|ssv|asc|prn|log)$/,
  json: /^(json|geojson|txt)$/,
  jsonl: /^(jsonl?|ndjson|txt|log)$/,
  xlsx: /^xl[st][xm]$/,
  parquet: /^(parquet|pq)$/,
};

function repairedName({ path, replay }: Input, { ending }: Form): string {
  const own = /\.(\w+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
  const isKept = OWN_ENDINGS[ending === "tsv" ? "csv" : ending]?.test(own);
  return `repaired.${isKept ? own : ending}${replay?.isGzip ? ".gz" : ""}`;
}

/** The names that `addRepair` writes. */
export const repairNames = (input: Input, { repair }: RepairSettings): string[] =>
  input.origin?.form && repair !== false
    ? [repairedName(input, input.origin.form), "changes.csv"]
    : [];

function* changeLines(
  { labels, origin, array }: Input,
  changes: Iterable<Change>,
): Generator<string[]> {
  const { rowLabels, columnLabels } = labels;
  const { unit, address } = origin?.form ?? {};
  yield [
    ...[
      rowLabels && "rowLabel",
      columnLabels && "columnLabel",
      unit && "line,field",
      address && "cell",
    ].flatMap((name) => name ?? []),
    "old,new,lower,upper,kind,row,column",
    ...indexNames(array),
  ];
  for (const { row, column, place, old, word, value, lower, upper, kind } of changes) {
    const cells = [];
    if (rowLabels) cells.push(formatLabel(rowLabels[row]));
    if (columnLabels) cells.push(formatLabel(columnLabels[column]));
    if (unit) cells.push(numberCells([place.line, place.field + 1]).replace(/^-\d+/, ""));
    if (address) cells.push(place.line > 0 ? address(place) : "");
    cells.push(Number.isNaN(old) ? formatLabel(word ?? "") : numberCells([old]));
    const index = [row, column, ...(array ? fullIndex(array, row, column) : [])];
    yield [...cells, numberCells([value, lower, upper]), kind, numberCells(index)];
  }
}

async function* repairedContent({ origin, replay }: Input, changes: Changes): Content {
  if (origin?.form && replay) {
    yield* replay.rewrite(origin.form, mendingOf(changes, origin, changes.settings.addLines));
  }
}

/** A table that does not suit the model has many outliers, and a repair would erase what it says. */
export function repairWarnings(input: Input, { made, zeroed }: Changes, noise: number): string[] {
  const share = made.outlier / sum(input.observed().lines);
  const remedy = "They may be rare values and no errors; --gaps-only leaves them as they are.";
  if (noise > 0 && zeroed >= MANY.zeroed && 2 * zeroed > made.outlier) {
    return [
      `The repair sets ${counted(zeroed, "cell")} to 0, which is what their columns mostly hold. ${remedy}`,
    ];
  }
  return noise > 0 && share > MANY.share
    ? [`The repair replaces ${percent(share, 2)} of the numbers. ${remedy}`]
    : [];
}

/** Adds the files to the folder. Returns what goes in summary.json, and what a person is told. */
export function addRepair(
  folder: OutputFolder,
  changes: Changes,
): { summary: object; facts: Fact[] } {
  const { input } = folder;
  const [file, list] = repairNames(input, changes.settings);
  folder.add(file, repairedContent(input, changes));
  folder.add(list, csvLines(changeLines(input, changes)));
  const { gap, outlier } = changes.made;
  const caveat = input.origin?.form?.caveat;
  return {
    summary: { file, gapsFilled: gap, outliersReplaced: outlier },
    facts: [
      [
        "repaired",
        `${counted(outlier, "outlier")} replaced and ${counted(gap, "gap")} filled, in ${file}`,
      ],
      ...(caveat && gap + outlier > 0 ? [["", caveat] as const] : []),
      ...leftAlone(changes.left).map((reason): Fact => ["", `left as found: ${reason}`]),
    ],
  };
}
