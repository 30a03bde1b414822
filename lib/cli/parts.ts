// The files and facts that `decompose` and `apply` share: L, S and the outliers.
import { csvLines, formatLabel, formatNumber } from "../io/csv/write";
import { frameFiles, framesName } from "../io/frames/write";
import type { Table } from "../io/table";
import { submatrix } from "../linalg/arrange";
import { Matrix, type Values } from "../linalg/matrix";
import type { Outlier } from "../model/parts";
import { decompositionReport, LISTED_ENTRIES, type SplitFindings } from "../report/decomposition";
import type { Report, Subject } from "../report/page";
import { gridOf } from "../report/parts";
import { checkOption, wholeNumberFrom } from "../solver/options";
import type { OutputFolder } from "./folder";
import { type Fact, short } from "./summary";

const SHOWN_OUTLIERS = 5;
/** What a spreadsheet can open. In frames, outliers are pixels, which the pictures show better. */
const LISTED_OUTLIERS = { table: 1_000_000, frames: 10_000 };

export interface PartsFlags {
  readonly listOutliers?: number;
}

export interface Parts {
  readonly lowRank: Matrix;
  readonly sparse: Matrix;
  readonly outliers: readonly Outlier[];
}

/** What the report says of the fit. */
export type FitFindings = Pick<SplitFindings, "rank" | "noise" | "singularValues" | "history">;

export function checkPartsFlags({ listOutliers }: PartsFlags): void {
  checkOption("listOutliers", listOutliers, wholeNumberFrom(0));
}

/** The names that `addParts` writes. */
export function partNames({ frames }: Table): string[] {
  const pictures = frames
    ? ["background", "foreground"].map((name) => framesName(name, frames))
    : [];
  return ["low-rank.EXT", "sparse.EXT", "outliers.csv", "report.html", ...pictures];
}

function* outlierLines(
  table: Table,
  outliers: readonly Outlier[],
  lowRank: Matrix,
): Generator<string[]> {
  const { rowLabels, columnLabels, frames } = table;
  const extras = [
    rowLabels ? ["rowLabel"] : [],
    columnLabels ? ["columnLabel"] : [],
    frames ? ["x", "y"] : [],
  ];
  yield ["row", "column", "value", "strength", "observed", "expected", ...extras.flat()];
  for (const { row, column, value, strength } of outliers) {
    const cells = [
      row,
      column,
      value,
      strength,
      table.get(row, column),
      lowRank.get(row, column),
    ].map(formatNumber);
    if (rowLabels) cells.push(formatLabel(rowLabels[row]));
    if (columnLabels) cells.push(formatLabel(columnLabels[column]));
    if (frames) cells.push(...pixelOf(column, frames.width).map(String));
    yield cells;
  }
}

const pixelOf = (column: number, width: number): number[] => [
  column % width,
  Math.floor(column / width),
];

function placeOf({ rowLabels, columnLabels, frames }: Table, { row, column }: Outlier): string {
  const across = frames
    ? `pixel (${pixelOf(column, frames.width).join(", ")})`
    : `column ${column}`;
  return `${rowLabels?.[row] ?? `${frames ? "frame" : "row"} ${row}`}, ${columnLabels?.[column] ?? across}`;
}

function outlierFacts(table: Table, { outliers, lowRank }: Parts, listed: number): Fact[] {
  const share = ((100 * outliers.length) / table.data.length).toFixed(2);
  const cut = outliers.length > listed ? `; outliers.csv lists the strongest ${listed}` : "";
  const strongest = outliers.slice(0, SHOWN_OUTLIERS).map((outlier): Fact => {
    const [observed, expected] = [table, lowRank].map((matrix) =>
      short(matrix.get(outlier.row, outlier.column)),
    );
    return ["", `${placeOf(table, outlier)}: ${observed}, expected ${expected}`];
  });
  return [["outliers", `${outliers.length} (${share}% of the entries)${cut}`], ...strongest];
}

export function reportOn(subject: Subject, table: Table, parts: Parts, fit: FitFindings): Report {
  const { outliers } = parts;
  const grid = gridOf(subject, outliers);
  const [data, lowRank, sparse] = [table, parts.lowRank, parts.sparse].map((matrix) =>
    submatrix(matrix, grid.rows, grid.columns),
  );
  const strongest = outliers.slice(0, LISTED_ENTRIES).map((outlier) => ({
    ...outlier,
    observed: table.get(outlier.row, outlier.column),
    expected: parts.lowRank.get(outlier.row, outlier.column),
  }));
  const { rank, noise, singularValues, history } = fit;
  return decompositionReport(subject, {
    ...{ rank, noise, singularValues, history, strongest, grid },
    outlierCount: outliers.length,
    sample: { data, lowRank, sparse },
  });
}

/** Adds the parts to the folder, and returns what a person should be told of them. */
export function addParts(folder: OutputFolder, parts: Parts, { listOutliers }: PartsFlags): Fact[] {
  const { table } = folder;
  const { frames, rowLabels = [] } = table;
  // Pixels have few digits, and there are many of them.
  const stored = (matrix: Matrix): Matrix<Values> =>
    frames ? new Matrix(matrix.rows, matrix.columns, new Float32Array(matrix.data)) : matrix;
  const listed = listOutliers ?? LISTED_OUTLIERS[frames ? "frames" : "table"];
  folder.addMatrix("low-rank.EXT", stored(parts.lowRank), table);
  folder.addMatrix("sparse.EXT", stored(parts.sparse), table);
  folder.add(
    "outliers.csv",
    csvLines(outlierLines(table, parts.outliers.slice(0, listed), parts.lowRank)),
  );
  if (frames) {
    const pictures = [
      ...frameFiles(
        framesName("background", frames),
        parts.lowRank,
        frames,
        rowLabels,
        (grey) => grey,
      ),
      ...frameFiles(framesName("foreground", frames), parts.sparse, frames, rowLabels, Math.abs),
    ];
    for (const [name, content] of pictures) folder.add(name, content);
  }
  return outlierFacts(table, parts, listed);
}
