// The report of principal components, and of the rows that lie apart.
import type { Matrix } from "../linalg/matrix";
import { largestSize, sum, tabulate } from "../linalg/vector";
import type { Culprit, OutlierKind, OutlierRow, RowScores } from "../model/verdicts";
import { Chart, COLOURS, type Point } from "./chart";
import { clipped, counted, type Html, percent, shortNumber } from "./html";
import { loadings } from "./loadings";
import { figure, figures, page, type Report, section, type Subject, table } from "./page";
import { distanceScale, linearScale, type Scale } from "./scales";

const LISTED_ROWS = 20;
const LABELLED_ROWS = 8;
const MOST_TITLED_ROWS = 2000;

const MEANINGS: Readonly<Record<OutlierKind, string>> = {
  orthogonal: "off the pattern",
  "good-leverage": "on the pattern, but extreme",
  "bad-leverage": "off the pattern, and extreme",
  cells: "ordinary but for some cells",
};

export interface PcaFindings extends Omit<RowScores, "outlierRows"> {
  readonly components: Matrix;
  readonly variances: Float64Array;
  readonly explainedVarianceRatio: Float64Array;
  readonly scores: Matrix;
  /** Strangest first. */
  readonly outliers: readonly OutlierRow[];
}

/** Every row as a dot, the outliers on top and the worst of them named. */
function plotRows(
  chart: Chart,
  subject: Subject,
  { outliers }: PcaFindings,
  pointOf: (row: number) => Point,
): Chart {
  const isOutlier = new Set(outliers.map(({ row }) => row));
  const titleOf = (row: number, count: number): string | undefined =>
    count <= MOST_TITLED_ROWS ? clipped(subject.names.row(row), 60) : undefined;
  function* points(): Generator<Point> {
    for (let row = 0; row < subject.rows; row++) {
      if (!isOutlier.has(row)) yield { ...pointOf(row), title: titleOf(row, subject.rows) };
    }
    for (const [k, { row, kind }] of outliers.entries()) {
      const colour = kind === "good-leverage" ? COLOURS.mild : COLOURS.alarm;
      yield { ...pointOf(row), colour, title: titleOf(row, k) };
    }
  }
  chart.dots(points());
  for (const { row } of outliers.slice(0, LABELLED_ROWS)) {
    chart.label(pointOf(row), clipped(subject.names.label("row", row), 24));
  }
  return chart;
}

function outlierMap(subject: Subject, findings: PcaFindings): Html {
  const { scoreDistances: xs, orthogonalDistances: ys, cutoffs } = findings;
  const chart = new Chart(
    distanceScale(cutoffs.score, largestSize(xs)),
    distanceScale(cutoffs.orthogonal, largestSize(ys)),
    380,
  );
  chart.rule("x", cutoffs.score).rule("y", cutoffs.orthogonal);
  plotRows(chart, subject, findings, (row) => ({ x: xs[row], y: ys[row] }));
  const note =
    "A dot is a row. Above the dashed line (red) it is off the pattern; right of the other alone (orange) it follows the pattern, but is extreme. A red dot within both lines has cells that contradict each other. Far beyond a line, its axis is compressed.";
  return figure("Outlier map", note, chart.draw("score distance", "orthogonal distance"));
}

function scorePlot(subject: Subject, findings: PcaFindings): Html {
  const { scores, variances } = findings;
  const axis = (k: number): { values: Float64Array; scale: Scale; title: string } => {
    const values = tabulate(scores.rows, (i) => scores.get(i, k));
    const reach =
      Math.min(1.05 * largestSize(values), 10 * Math.sqrt(variances[k]) || Infinity) || 1;
    return { values, scale: linearScale(-reach, reach), title: `component ${k + 1}` };
  };
  const inOrder = {
    values: tabulate(scores.rows, (i) => i),
    scale: linearScale(0, scores.rows, { whole: true }),
    title: "row",
  };
  const [x, y] = scores.columns > 1 ? [axis(0), axis(1)] : [inOrder, axis(0)];
  const chart = plotRows(new Chart(x.scale, y.scale, 380), subject, findings, (row) => ({
    x: x.values[row],
    y: y.values[row],
  }));
  const note =
    "The rows along the leading components, in the same colours. Rows that lie close together are alike; any beyond the frame sit on its edge.";
  return figure("Scores", note, chart.draw(x.title, y.title));
}

function scree(shares: Float64Array): Html {
  const bars = Array.from(shares, (y, k) => ({ x: k + 1, y, title: percent(y) }));
  const rest = { x: bars.length + 1, y: Math.max(1 - sum(shares), 0), colour: COLOURS.faint };
  const across = linearScale(0.4, Math.max(rest.x, 4) + 0.6, { whole: true });
  const ticks = across.ticks.filter(([value]) => value < rest.x);
  const up = linearScale(0, 1.05 * Math.max(shares[0], rest.y), { format: percent });
  const chart = new Chart({ ...across, ticks }, up, 240).bars([...bars, rest]);
  const note = "The share of the ordinary rows' variance in each component. Grey is all the rest.";
  return figure("Scree", note, chart.draw("component", "share"));
}

function strangestRows(subject: Subject, outliers: readonly OutlierRow[]): Html {
  const named = ({ column, value, expected }: Culprit): string =>
    `${clipped(subject.names.column(column), 30)} ${shortNumber(value, 4)} (${shortNumber(expected, 4)})`;
  const lines = outliers
    .slice(0, LISTED_ROWS)
    .map(({ row, kind, anomalyScore, scoreDistance, orthogonalDistance, columns }) => [
      subject.names.row(row),
      MEANINGS[kind],
      ...[anomalyScore, scoreDistance, orthogonalDistance].map((each) => shortNumber(each, 3)),
      columns.map(named).join(", "),
    ]);
  const header = [
    "Row",
    "Kind",
    "Anomaly score",
    "Score distance",
    "Orthogonal distance",
    "Columns to blame (expected value)",
  ];
  const note = outliers.length > lines.length ? "All are in outliers.csv." : "";
  return section("The strangest rows", note, table(header, lines));
}

export function pcaReport(subject: Subject, findings: PcaFindings): Report {
  const { components, explainedVarianceRatio: shares, outliers } = findings;
  const lead = [
    `With ${counted(shares.length, "component")}, the fit explains ${percent(sum(shares))} of the variance of the ordinary rows.`,
    `Flagged as outliers: ${outliers.length.toLocaleString("en")} of ${counted(subject.rows, "row")} (${percent(outliers.length / subject.rows)}).`,
    "Up to about 5% of ordinary rows are flagged by chance, so look first at the strangest.",
  ];
  return page(
    subject,
    [lead.join(" ")],
    [
      figures([outlierMap(subject, findings), scorePlot(subject, findings)]),
      outliers.length > 0 && strangestRows(subject, outliers),
      section(
        "The components",
        "A loading is the weight of a column in a component. Columns of one sign rise together.",
        figures([scree(shares), loadings(subject, components, shares)]),
      ),
    ],
  );
}
