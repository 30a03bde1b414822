// M, L and S side by side: as heat maps, or as frames.
import { madSpreads } from "../linalg/columns";
import type { Matrix } from "../linalg/matrix";
import { clamp, median, quantile } from "../linalg/statistics";
import { allIndices, filled, tabulate } from "../linalg/vector";
import type { Outlier } from "../model/parts";
import { counted, type Html, shortNumber } from "./html";
import { columnName, figure, figures, rowName, section, type Subject } from "./page";
import { type Colour, diverging, frame, grey, picture, spaced } from "./picture";

const MOST_LINES = 300;
const SHOWN_FRAMES = 4;
/** Columns whose centres or spreads differ by more than this many spreads get scales of their own. */
const UNEQUAL = 5;

/** The rows and columns that the pictures need, in increasing order. */
export interface Grid {
  readonly rows: Uint32Array;
  readonly columns: Uint32Array;
}

/** The three matrices on a grid. */
export type Sample = Readonly<Record<"data" | "lowRank" | "sparse", Matrix>>;

/** Evenly spaced lines, each giving way to a strong outlier's line near it. */
function linesThrough(count: number, most: number, wanted: readonly number[]): Uint32Array {
  const lines = spaced(count, most);
  for (const line of wanted.toReversed()) {
    lines[Math.floor(((line + 0.5) * lines.length) / count)] = line;
  }
  return lines.sort();
}

/** @param outliers Strongest first. */
export function gridOf({ rows, columns, frames }: Subject, outliers: readonly Outlier[]): Grid {
  if (frames) return { rows: spaced(rows, SHOWN_FRAMES), columns: allIndices(columns) };
  const strongest = outliers.slice(0, MOST_LINES);
  return {
    rows: linesThrough(
      rows,
      MOST_LINES,
      strongest.map(({ row }) => row),
    ),
    columns: linesThrough(
      columns,
      MOST_LINES,
      strongest.map(({ column }) => column),
    ),
  };
}

/** The value that is white in each column, and how far from it the colours are full. */
function colourRange(lowRank: Matrix): {
  centers: Float64Array;
  reaches: Float64Array;
  isShared: boolean;
} {
  const { centers, sizes } = madSpreads(lowRank);
  const usual = median(sizes);
  const center = median(centers);
  const isShared = centers.every(
    (own, j) => Math.max(Math.abs(own - center), sizes[j]) <= UNEQUAL * usual,
  );
  const shared = quantile(
    lowRank.data.map((value) => Math.abs(value - center)),
    0.99,
  );
  const reaches = tabulate(
    sizes.length,
    (j) => (isShared ? shared : 3 * sizes[j]) || Math.abs(centers[j]) || 1,
  );
  return { centers: isShared ? filled(sizes.length, center) : centers, reaches, isShared };
}

function heatMaps(subject: Subject, { data, lowRank, sparse }: Sample): Html {
  const { rows, columns } = data;
  const { centers, reaches, isShared } = colourRange(lowRank);
  const map = (title: string, note: string, shade: (row: number, column: number) => number): Html =>
    figure(
      title,
      note,
      picture(
        columns,
        rows,
        (x, y) => diverging(shade(y, x)),
        title,
        clamp(columns / rows, 0.8, 2),
      ),
    );
  const level = (matrix: Matrix) => (i: number, j: number) =>
    (matrix.get(i, j) - centers[j]) / reaches[j];
  // The least of the errors must still be seen.
  const error = (i: number, j: number): number =>
    Math.sign(sparse.get(i, j)) * 0.35 + sparse.get(i, j) / reaches[j];

  const [low, high] = [-1, 1].map((side) => shortNumber(centers[0] + side * reaches[0], 3));
  const notes = [
    `Rows run down, from ${rowName(subject, 0)}; columns run across, from ${columnName(subject, 0)}.`,
    isShared
      ? `Blue is ${low} or less, and red ${high} or more.`
      : "Blue is low for its column, and red high.",
    data.data.some(Number.isNaN) ? "Grey is missing." : "",
    rows < subject.rows || columns < subject.columns
      ? `Shown are ${counted(rows, "row")} and ${counted(columns, "column")}, spread evenly, but through the strongest outliers.`
      : "",
  ];
  const maps = [
    map("Data (M)", "As it was read", level(data)),
    map("Clean part (L)", "What the pattern says each entry should be", level(lowRank)),
    map("Errors (S)", "Red is too high, and blue too low", error),
  ];
  return section("The data, split", notes.join(" "), figures(maps, "three"));
}

export function partsSection(subject: Subject, grid: Grid, sample: Sample): Html {
  const { frames } = subject;
  if (!frames) return heatMaps(subject, sample);
  const parts = [
    ["Frame (M)", sample.data, 1],
    ["Background (L)", sample.lowRank, 1],
    ["Foreground (S)", sample.sparse, 2],
  ] as const;
  const pictures = Array.from(grid.rows, (row, k) =>
    parts.map(([title, matrix, gain]) => {
      const pixels = matrix.row(k);
      const colourOf = (pixel: number): Colour =>
        grey((gain * Math.abs(pixels[pixel])) / frames.white);
      return figure(title, rowName(subject, row), frame(frames, colourOf, title));
    }),
  );
  const note = "The foreground is what differs from the background, at twice its contrast.";
  return section("The frames, split", note, figures(pictures, "three"));
}
