// The files and facts that `decompose` and `apply` share: L, S, the outliers, the repair and the report.
// All are made from blocks of rows, whether the input is in memory or not.
import { csvLines } from "../io/csv/write";
import { frameFiles, framesNames } from "../io/frames/write";
import { isYear } from "../io/grid/numeric-header";
import { isDateLike } from "../io/grid/panel-fields";
import type { ModelData } from "../model/format";
import type { Blocked } from "../model/parts";
import { byPixel } from "../model/pixels";
import { Changes, type RepairSettings } from "../repair/changes";
import { decompositionReport, type FitFindings } from "../report/decomposition";
import type { Subject } from "../report/page";
import { samplesFor } from "../report/samples";
import type { Fact } from "./facts";
import type { OutputFolder } from "./folder";
import type { Input } from "./input";
import { outlierFacts, outlierLines } from "./outlier-list";
import { partContent, wholePart } from "./part-files";
import { addRepair, repairNames, repairWarnings } from "./repair";
import { StrongestOutliers } from "./strongest";

/** What a spreadsheet can open. In frames, outliers are pixels, which the pictures show better. */
const LISTED_OUTLIERS = { table: 1_000_000, frames: 10_000 };
/** Enough for the report's table, and for the lines that its pictures go through. */
const REPORTED_OUTLIERS = 300;

const PARTS = [
  {
    part: "lowRank",
    file: "low-rank.EXT",
    pictures: "background",
    shade: (level: number) => level,
  },
  { part: "sparse", file: "sparse.EXT", pictures: "foreground", shade: Math.abs },
] as const;

export interface PartsSettings extends RepairSettings {
  readonly listOutliers?: number;
}

/** The names that `addParts` writes. */
export const partNames = (input: Input, settings: PartsSettings): string[] => [
  ...PARTS.flatMap(({ file, pictures }) =>
    input.frames ? [file, ...framesNames(pictures, input.frames)] : file,
  ),
  ...repairNames(input, settings),
  "outliers.csv",
  "report.html",
];

function addMatrices(folder: OutputFolder, parts: Blocked): void {
  const { frames, labels, array } = folder.input;
  for (const { part, file, pictures, shade } of PARTS) {
    if (!frames) {
      folder.add(file, partContent(parts, part, folder.format, { ...labels, ...array }));
      continue;
    }
    // Pixels have few digits, and there are many of them.
    const pixels = wholePart(parts, part, Float32Array);
    folder.addMatrix(file, pixels, labels);
    for (const each of frameFiles(pictures, pixels, frames, labels.rowLabels ?? [], shade)) {
      folder.add(...each);
    }
  }
}

/** Dates, or years that rise. */
function areInOrder(labels: readonly string[] = []): boolean {
  const some = labels.slice(0, 100);
  const rise = some.every((label, i) => i === 0 || label > some[i - 1]);
  return some.length > 2 && (some.every(isDateLike) || (rise && some.every(isYear)));
}

export function fitFindings(
  input: Input,
  { noise, singularValues, components, noisy, cutoff, series }: ModelData,
  history: FitFindings["history"] = [],
  { ordered }: { method?: string; ordered?: boolean } = {},
): FitFindings {
  const isSeries =
    ordered ?? ((series ?? noisy?.links) !== undefined || areInOrder(input.labels.rowLabels));
  return {
    noise,
    singularValues,
    components,
    history,
    cutoff,
    series,
    hidesCells: (series?.folded.noisy ?? noisy) !== undefined,
    isOrdered: isSeries && input.rows > 2,
  };
}

function changesFor(input: Input, parts: Blocked, settings: RepairSettings): Changes | undefined {
  const { data, origin } = input;
  if (!origin?.form || settings.repair === false) return undefined;
  return new Changes(
    { data, origin: { ...origin, form: origin.form }, observed: input.observed() },
    parts,
    settings,
  );
}

/** Adds the files to the folder. Returns what goes in summary.json, and what a person is told. */
export function addParts(
  folder: OutputFolder,
  subject: Subject,
  entries: Blocked,
  fit: FitFindings,
  settings: PartsSettings,
): { summary: object; facts: Fact[]; warnings: string[] } {
  const { input } = folder;
  const channels = input.frames?.channels ?? 1;
  const parts = channels > 1 ? byPixel(entries, channels, fit.cutoff) : entries;
  const most = settings.listOutliers ?? LISTED_OUTLIERS[input.frames ? "frames" : "table"];
  // The list does not end within a pixel.
  const listed = most - (most % channels);
  const outliers = new StrongestOutliers(parts, Math.max(listed, REPORTED_OUTLIERS));
  const changes = changesFor(input, parts, settings);
  for (const block of parts.blocks()) {
    outliers.add(block);
    changes?.count(block);
  }

  const strongest = [...outliers.first(REPORTED_OUTLIERS)];
  const counts = { outliers: outliers.byLine, observed: input.observed() };
  const found = { ...fit, ...counts, outlierCount: outliers.count, strongest, changes };
  const repair = changes && addRepair(folder, changes);
  const warnings = changes ? repairWarnings(input, changes, fit.noise) : [];
  const file = repairNames(input, settings).at(0);
  folder.add("outliers.csv", csvLines(outlierLines(input, outliers.first(listed))));
  folder.add(
    "report.html",
    decompositionReport(
      { ...subject, warnings: [...warnings, ...subject.warnings] },
      { ...found, file },
      samplesFor(subject, found, parts),
    ),
  );
  addMatrices(folder, parts);
  return {
    warnings,
    summary: { outlierCount: outliers.count, repaired: repair?.summary },
    facts: [...outlierFacts(input, outliers, listed), ...(repair?.facts ?? [])],
  };
}
