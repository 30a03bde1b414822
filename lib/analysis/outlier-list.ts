// The outliers of a split matrix, in outliers.csv and on the terminal.
import { formatLabel } from "../io/csv/write";
import { fullIndex, type Unfolding } from "../io/shape";
import { entryCount, spans } from "../linalg/source";
import { type Fact, short } from "./facts";
import type { Input } from "./input";
import { CHANNEL_NAMES, pixelOf } from "./names";
import type { ListedOutlier, StrongestOutliers } from "./strongest";

const SHOWN_OUTLIERS = 5;

/** JSON has the same digits as `String`, without the cache that keeps each of its results alive. */
export const numberCells = (cells: readonly number[]): string =>
  cells.every(Number.isFinite) ? JSON.stringify(cells).slice(1, -1) : cells.join();

/** The header of the columns that give an entry's place in an array. */
export const indexNames = (array?: Unfolding): string[] =>
  array?.shape.map((_, axis) => `index${axis}`) ?? [];

export function* outlierLines(
  { labels: { rowLabels, columnLabels }, frames, array }: Input,
  outliers: Iterable<ListedOutlier>,
): Generator<string[]> {
  const extras = [
    rowLabels ? ["rowLabel"] : [],
    columnLabels ? ["columnLabel"] : [],
    frames ? ["x", "y"] : [],
    frames?.channels ? ["channel"] : [],
    indexNames(array),
  ];
  yield ["row", "column", "value", "strength", "observed", "expected", ...extras.flat()];
  for (const { row, column, value, strength, observed, expected } of outliers) {
    const cells = [numberCells([row, column, value, strength, observed, expected])];
    if (rowLabels) cells.push(formatLabel(rowLabels[row]));
    if (columnLabels) cells.push(formatLabel(columnLabels[column]));
    if (frames) cells.push(numberCells(pixelOf(column, frames)));
    if (frames?.channels) cells.push(CHANNEL_NAMES[column % frames.channels]);
    if (array) cells.push(numberCells(fullIndex(array, row, column)));
    yield cells;
  }
}

export function outlierFacts(input: Input, outliers: StrongestOutliers, listed: number): Fact[] {
  const { count } = outliers;
  const entries = entryCount(input) - (input.listed ? input.countMissing() : 0);
  const share = ((100 * count) / entries).toFixed(2);
  const cut = count > listed ? `; outliers.csv lists the strongest ${listed}` : "";
  const channels = input.frames?.channels ?? 1;
  const shown = [...outliers.first(SHOWN_OUTLIERS * channels)];
  // The channels of a pixel are equally strong, and so follow each other.
  const strongest = Array.from(spans(shown.length, channels), ([start, end]): Fact => {
    const [observed, expected] = (["observed", "expected"] as const).map((field) => {
      const values = shown.slice(start, end).map((each) => short(each[field]));
      return channels > 1 ? `(${values.join(", ")})` : values[0];
    });
    const { row, column } = shown[start];
    return ["", `${input.names.pixel(row, column)}: ${observed}, expected ${expected}`];
  });
  return [["outliers", `${count} (${share}% of the entries)${cut}`], ...strongest];
}
