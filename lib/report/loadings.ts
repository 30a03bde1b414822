// What each component is made of.
import type { Matrix } from "../linalg/matrix";
import { allIndices, largestSize } from "../linalg/vector";
import { Chart, namedBars } from "./chart";
import { clipped, type Html, inWords, percent } from "./html";
import { figure, type Subject } from "./page";
import { type Colour, diverging, frame, shaded } from "./picture";
import { linearScale } from "./scales";

export const MOST_COMPONENTS = 7;
const MOST_BARS = 10;
/** More columns than this are read as a curve, such as a spectrum. */
const MOST_NAMED_COLUMNS = 100;

const MOST_LEADERS = 4;

/** A component in words, by the columns that weigh at least half as much as the heaviest. */
export function leadersOf(
  { names }: Subject,
  weights: readonly (readonly [column: number, weight: number])[],
): string {
  const sorted = weights.toSorted((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const heavy = sorted.filter(([, weight]) => Math.abs(weight) >= Math.abs(sorted[0][1]) / 2);
  const [along, against] = [1, -1].map((side) => {
    const own = heavy.filter(([, weight]) => Math.sign(weight) === side * Math.sign(heavy[0][1]));
    const named = own
      .slice(0, own.length > MOST_LEADERS + 1 ? MOST_LEADERS : undefined)
      .map(([column]) => clipped(names.column(column), 40));
    return inWords(
      own.length > named.length ? [...named, `${own.length - named.length} more`] : named,
    );
  });
  if (against !== "") return `Sets ${along} against ${against}.`;
  return heavy.length > 1 ? `Moves ${along} together.` : `Mostly ${along} alone.`;
}

function drawn(subject: Subject, weights: Float64Array): [note: string, drawing: Html] {
  const largest = largestSize(weights);
  const { frames } = subject;
  if (frames?.channels) {
    const colourOf = (pixel: number): Colour =>
      shaded(frames, pixel, (column) => (1 + weights[column] / largest) / 2);
    return ["mid-grey is zero in each channel", frame(frames, colourOf, "Loadings")];
  }
  if (frames) {
    const picture = frame(frames, (pixel) => diverging(weights[pixel] / largest), "Loadings");
    return ["red is positive, and blue negative", picture];
  }
  const heaviest = allIndices(weights.length)
    .sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]))
    .subarray(0, MOST_BARS);
  const nameOf = (j: number): string => clipped(subject.names.column(j), 24);
  if (weights.length <= MOST_NAMED_COLUMNS) {
    return [
      "the heaviest columns",
      namedBars(Array.from(heaviest, (j) => [nameOf(j), weights[j]])),
    ];
  }
  const points = Array.from(weights, (y, x) => ({ x, y }));
  const across = linearScale(0, weights.length - 1, { whole: true });
  const chart = new Chart(across, linearScale(-1.1 * largest, 1.1 * largest), 200).line(points);
  for (const j of heaviest.subarray(0, 2)) chart.label(points[j], nameOf(j));
  return ["every column, in order", chart.draw("column", "loading")];
}

export const loadings = (subject: Subject, components: Matrix, shares: Float64Array): Html[] =>
  Array.from(shares.subarray(0, MOST_COMPONENTS), (share, k) => {
    const [note, drawing] = drawn(subject, components.row(k));
    return figure(
      `Loadings of component ${k + 1}`,
      `${subject.frames ? "" : leadersOf(subject, [...components.row(k).entries()])} ${percent(share)} of the variance; ${note}.`,
      drawing,
    );
  });
