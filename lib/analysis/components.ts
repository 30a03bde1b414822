// The files and facts that `pca` and `apply` share: components, scores and the outlying rows.
import { csvLines, formatLabel, formatNumber } from "../io/csv/write";
import { observationShape } from "../io/shape";
import { sum } from "../linalg/vector";
import { MOST_COLUMNS, type OutlierRow } from "../model/verdicts";
import { type PcaFindings, pcaReport } from "../report/components";
import { percent } from "../report/html";
import { type Subject } from "../report/page";
import type { Fact } from "./facts";
import type { OutputFolder } from "./folder";
import type { Input } from "./input";

const SHOWN_ROWS = 5;
const PLACES = Array.from({ length: MOST_COLUMNS }, (_, k) => k);

export const FACTOR_NAMES = ["components.EXT", "scores.EXT"];
export const COMPONENT_NAMES = [...FACTOR_NAMES, "outliers.csv", "report.html"];

const culprits = (subject: Subject, { columns }: OutlierRow): string =>
  columns.map(({ column }) => subject.names.column(column)).join("; ");

function* outlierLines(
  subject: Subject,
  { labels: { rowLabels, columnLabels }, array }: Input,
  outliers: readonly OutlierRow[],
): Generator<string[]> {
  yield [
    "row",
    "label",
    "scoreDistance",
    "orthogonalDistance",
    "kind",
    "columns",
    "anomalyScore",
    ...PLACES.flatMap((k) => [`value${k + 1}`, `expected${k + 1}`]),
  ];
  // Like `row`, a column without a name counts from 0.
  const nameAsIndexed = (row: number, column: number): string => {
    if (array) return subject.names.cell(row, column);
    return subject.frames ? subject.names.column(column) : `column ${column}`;
  };
  for (const outlier of outliers) {
    const { row, scoreDistance, orthogonalDistance, kind } = outlier;
    yield [
      String(row),
      formatLabel(rowLabels?.[row] ?? String(row)),
      formatNumber(scoreDistance),
      formatNumber(orthogonalDistance),
      kind,
      formatLabel(
        outlier.columns
          .map(({ column }) => columnLabels?.[column] ?? nameAsIndexed(row, column))
          .join("; "),
      ),
      formatNumber(outlier.anomalyScore),
      ...PLACES.map((k) => outlier.columns.at(k)).flatMap((culprit) =>
        culprit ? [culprit.value, culprit.expected].map(formatNumber) : ["", ""],
      ),
    ];
  }
}

export function addFactors(
  folder: OutputFolder,
  { components, scores }: Pick<PcaFindings, "components" | "scores">,
): void {
  const { rowLabels, columnLabels, corner } = folder.input.labels;
  const { array } = folder.input;
  const names = Array.from({ length: components.rows }, (_, k) => `PC${k + 1}`);
  // A file of bare numbers gets files of bare numbers.
  const isLabelled = (rowLabels ?? columnLabels) !== undefined;
  folder.addMatrix("components.EXT", components, {
    rowLabels: columnLabels && names,
    columnLabels,
    shape: array && [components.rows, ...observationShape(array)],
  });
  folder.addMatrix("scores.EXT", scores, {
    corner,
    rowLabels,
    columnLabels: isLabelled ? names : undefined,
  });
}

/** Adds the files to the folder. Returns what goes in summary.json, and what a person is told. */
export function addComponents(
  folder: OutputFolder,
  subject: Subject,
  findings: PcaFindings,
): { summary: object; facts: Fact[] } {
  const { components, outliers, variances, explainedVarianceRatio, cutoffs } = findings;
  addFactors(folder, findings);
  folder.add("outliers.csv", csvLines(outlierLines(subject, folder.input, outliers)));
  folder.add("report.html", pcaReport(subject, findings));

  const farthest = outliers
    .slice(0, SHOWN_ROWS)
    .map((row): Fact => [
      "",
      `${subject.names.row(row.row)}: ${row.kind}, in ${culprits(subject, row)}`,
    ]);
  return {
    summary: {
      rank: components.rows,
      variances: [...variances],
      explainedVarianceRatio: [...explainedVarianceRatio],
      cutoffs,
      outlierCount: outliers.length,
      outlierRows: outliers.map(({ row }) => row).sort((a, b) => a - b),
    },
    facts: [
      [
        "rank",
        `${components.rows}, explaining ${percent(sum(explainedVarianceRatio))} of the variance`,
      ],
      ["outlying rows", `${outliers.length} (${percent(outliers.length / subject.rows)})`],
      ...farthest,
    ],
  };
}
