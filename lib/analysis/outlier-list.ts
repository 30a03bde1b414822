// The outliers of a split matrix, in outliers.csv and on the terminal.
import { formatLabel } from "../io/csv/write";
import { entryCount } from "../linalg/source";
import type { Outlier } from "../model/parts";
import { type Fact, short } from "./facts";
import type { Input } from "./input";
import type { ListedOutlier, StrongestOutliers } from "./strongest";

const SHOWN_OUTLIERS = 5;

const pixelOf = (column: number, width: number): number[] => [
  column % width,
  Math.floor(column / width),
];

/** JSON has the same digits as `String`, without the cache that keeps each of its results alive. */
const numberCells = (cells: readonly number[]): string =>
  cells.every(Number.isFinite) ? JSON.stringify(cells).slice(1, -1) : cells.join();

export function* outlierLines(
  { labels: { rowLabels, columnLabels }, frames }: Input,
  outliers: Iterable<ListedOutlier>,
): Generator<string[]> {
  const extras = [
    rowLabels ? ["rowLabel"] : [],
    columnLabels ? ["columnLabel"] : [],
    frames ? ["x", "y"] : [],
  ];
  yield ["row", "column", "value", "strength", "observed", "expected", ...extras.flat()];
  for (const { row, column, value, strength, observed, expected } of outliers) {
    const cells = [numberCells([row, column, value, strength, observed, expected])];
    if (rowLabels) cells.push(formatLabel(rowLabels[row]));
    if (columnLabels) cells.push(formatLabel(columnLabels[column]));
    if (frames) cells.push(numberCells(pixelOf(column, frames.width)));
    yield cells;
  }
}

function placeOf({ labels, frames }: Input, { row, column }: Outlier): string {
  const down = `${frames ? "frame" : "row"} ${row}`;
  const across = frames
    ? `pixel (${pixelOf(column, frames.width).join(", ")})`
    : `column ${column}`;
  return `${labels.rowLabels?.[row] ?? down}, ${labels.columnLabels?.[column] ?? across}`;
}

export function outlierFacts(input: Input, outliers: StrongestOutliers, listed: number): Fact[] {
  const { count } = outliers;
  const share = ((100 * count) / entryCount(input)).toFixed(2);
  const cut = count > listed ? `; outliers.csv lists the strongest ${listed}` : "";
  const strongest = Array.from(outliers.first(SHOWN_OUTLIERS), (outlier): Fact => {
    const { observed, expected } = outlier;
    return ["", `${placeOf(input, outlier)}: ${short(observed)}, expected ${short(expected)}`];
  });
  return [["outliers", `${count} (${share}% of the entries)${cut}`], ...strongest];
}
