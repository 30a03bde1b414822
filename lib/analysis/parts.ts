// The files and facts that `decompose` and `apply` share: L, S, the outliers and the report.
// All are made from blocks of rows, whether the input is in memory or not.
import { csvLines } from "../io/csv/write";
import { frameFiles, framesName } from "../io/frames/write";
import { partContent, wholePart } from "../io/part-files";
import { submatrix } from "../linalg/arrange";
import { Matrix } from "../linalg/matrix";
import type { Blocked } from "../model/parts";
import { decompositionReport, type SplitFindings } from "../report/decomposition";
import type { Subject } from "../report/page";
import { type Grid, gridOf, type Sample } from "../report/parts";
import type { Fact } from "./facts";
import type { OutputFolder } from "./folder";
import type { Input } from "./input";
import { outlierFacts, outlierLines } from "./outlier-list";
import { StrongestOutliers } from "./strongest";

/** What a spreadsheet can open. In frames, outliers are pixels, which the pictures show better. */
const LISTED_OUTLIERS = { table: 1_000_000, frames: 10_000 };
/** Enough for the report's table, and for the lines that its pictures go through. */
const REPORTED_OUTLIERS = 300;

const PARTS = [
  { part: "lowRank", file: "low-rank.EXT", pictures: "background", shade: (grey: number) => grey },
  { part: "sparse", file: "sparse.EXT", pictures: "foreground", shade: Math.abs },
] as const;

export interface PartsSettings {
  readonly listOutliers?: number;
}

/** What the report says of the fit. */
type FitFindings = Pick<SplitFindings, "rank" | "noise" | "singularValues" | "history">;

/** The names that `addParts` writes. */
export const partNames = ({ frames }: Input): string[] => [
  ...PARTS.flatMap(({ file, pictures }) => (frames ? [file, framesName(pictures, frames)] : file)),
  "outliers.csv",
  "report.html",
];

function sampleOn({ rows, columns }: Grid, parts: Blocked): Sample {
  const blank = (): Matrix => new Matrix(rows.length, columns.length);
  const sample = { data: blank(), lowRank: blank(), sparse: blank() };
  let done = 0;
  for (const block of parts.blocks()) {
    const end = block.firstRow + block.data().rows;
    const within = rows.subarray(done).filter((row) => row < end);
    if (within.length === 0) continue;
    const own = within.map((row) => row - block.firstRow);
    for (const name of ["data", "lowRank", "sparse"] as const) {
      sample[name].data.set(
        submatrix(block[name === "data" ? "asFitted" : name](), own, columns).data,
        done * columns.length,
      );
    }
    done += own.length;
  }
  return sample;
}

function addMatrices(folder: OutputFolder, parts: Blocked): void {
  const { frames, labels } = folder.input;
  for (const { part, file, pictures, shade } of PARTS) {
    if (!frames) {
      folder.add(file, partContent(parts, part, folder.format, labels));
      continue;
    }
    // Pixels have few digits, and there are many of them.
    const pixels = wholePart(parts, part, Float32Array);
    folder.addMatrix(file, pixels, labels);
    const name = framesName(pictures, frames);
    for (const each of frameFiles(name, pixels, frames, labels.rowLabels ?? [], shade)) {
      folder.add(...each);
    }
  }
}

/** Adds the files to the folder, and returns what a person should be told of them. */
export function addParts(
  folder: OutputFolder,
  subject: Subject,
  parts: Blocked,
  { rank, noise, singularValues, history }: FitFindings,
  { listOutliers }: PartsSettings,
): { outlierCount: number; facts: Fact[] } {
  const { input } = folder;
  const listed = listOutliers ?? LISTED_OUTLIERS[input.frames ? "frames" : "table"];
  const outliers = new StrongestOutliers(parts, Math.max(listed, REPORTED_OUTLIERS));
  const outlierCount = outliers.count;
  const strongest = [...outliers.first(REPORTED_OUTLIERS)];
  const grid = gridOf(subject, strongest);
  const findings = { rank, noise, singularValues, history, outlierCount, strongest, grid };
  folder.add("outliers.csv", csvLines(outlierLines(input, outliers.first(listed))));
  folder.add(
    "report.html",
    decompositionReport(subject, { ...findings, sample: sampleOn(grid, parts) }),
  );
  addMatrices(folder, parts);
  return { outlierCount, facts: outlierFacts(input, outliers, listed) };
}
