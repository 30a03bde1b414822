// The report of a split into a low-rank part and gross errors.
import type { Outlier } from "../model/parts";
import type { Progress } from "../solver/driver";
import { Chart } from "./chart";
import { counted, type Html, percent, shortNumber } from "./html";
import {
  columnName,
  figure,
  figures,
  page,
  type Report,
  rowName,
  section,
  type Subject,
  table,
} from "./page";
import { type Grid, partsSection, type Sample } from "./parts";
import { linearScale, logScale } from "./scales";

export const LISTED_ENTRIES = 20;

export interface SplitFindings {
  readonly rank: number;
  readonly noise: number;
  readonly singularValues: Float64Array;
  /** Empty when a saved model was applied. */
  readonly history: readonly Progress[];
  readonly outlierCount: number;
  /** Strongest first. */
  readonly strongest: readonly (Outlier & {
    readonly observed: number;
    readonly expected: number;
  })[];
  readonly grid: Grid;
  readonly sample: Sample;
}

function spectrum({ rows, columns }: Subject, { singularValues, noise }: SplitFindings): Html {
  const edge = noise * (Math.sqrt(rows) + Math.sqrt(columns));
  const bars = Array.from(singularValues, (y, k) => ({ x: k + 1, y, title: shortNumber(y) }));
  const across = linearScale(0.4, Math.max(bars.length, 4) + 0.6, { whole: true });
  const chart = new Chart(across, logScale([...singularValues, edge]), 240).bars(bars);
  if (edge > 0) chart.rule("y", edge);
  const note = `How strong each pattern is.${edge > 0 ? " Noise alone would reach the dashed line." : ""}`;
  return figure("Spectrum", note, chart.draw("component", "singular value"));
}

function convergence(history: readonly Progress[]): Html {
  const points = history.map(({ iteration, residual }) => ({ x: iteration, y: residual }));
  const across = linearScale(0, history.length, { whole: true });
  const chart = new Chart(across, logScale(points.map(({ y }) => y)), 240).line(points);
  const note = "The typical misfit of an entry, relative to its size. It levels off at the noise.";
  return figure("Convergence", note, chart.dots(points.slice(-1)).draw("iteration", "residual"));
}

function strongestEntries(
  subject: Subject,
  { strongest, noise, outlierCount }: SplitFindings,
): Html {
  const lines = strongest
    .slice(0, LISTED_ENTRIES)
    .map(({ row, column, observed, expected, value, strength }) => [
      rowName(subject, row),
      columnName(subject, column),
      ...[observed, expected, value].map((number) => shortNumber(number, 6)),
      noise > 0 ? shortNumber(strength, 3) : "no noise",
    ]);
  const header = ["Row", "Column", "Found", "Expected", "Difference", "Times the noise"];
  const note = outlierCount > lines.length ? "There are more in outliers.csv." : "";
  return section("The strongest outliers", note, table(header, lines));
}

export function decompositionReport(subject: Subject, findings: SplitFindings): Report {
  const { rows, columns, frames } = subject;
  const { rank, noise, outlierCount, history, grid, sample } = findings;
  const [lines, entry, entries] = frames
    ? ["frame", "pixel", "pixels"]
    : ["row", "entry", "entries"];
  const lead = [
    `The clean part of these ${counted(rows, lines)} of ${counted(columns, entry, entries)} is made of ${counted(rank, "pattern")}`,
    noise > 0 ? `, with noise of about ${shortNumber(noise, 2)}. ` : ", with no noise. ",
    outlierCount > 0
      ? `Outliers: ${counted(outlierCount, entry, entries)} (${percent(outlierCount / (rows * columns))}).`
      : `No ${entry} is an outlier.`,
  ];
  const charts = [spectrum(subject, findings), history.length > 0 && convergence(history)];
  return page(subject, lead.join(""), [
    partsSection(subject, grid, sample),
    outlierCount > 0 && strongestEntries(subject, findings),
    section("The fit", "", figures(charts)),
  ]);
}
