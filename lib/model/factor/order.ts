// In a series, the rows before and after know what the other columns do not.
import { sliceRows, stacked } from "../../linalg/arrange";
import { type Forecast, type Neighbourhood, withNeighbours } from "../../linalg/cells";
import { Matrix } from "../../linalg/matrix";
import { sum, tabulate } from "../../linalg/vector";

/** How many rows away a neighbour is sought. */
const REACH = 8;
/** In spreads. A cell further than this from its forecast tells its neighbours nothing. */
const TRUSTED = 5;
/** The second round no longer listens to the cells that the first one found wrong. */
const ROUNDS = 2;
/** A block needs this many more rows on each side, to be judged as it is within the whole. */
export const MARGIN = REACH * ROUNDS;
/** The χ² of two coefficients, which chance reaches about once in a thousand times. */
const SIGNIFICANT = 14;

/** An interpolation gives a hint a weight of about 1 at most. */
const LARGEST_WEIGHT = 3;
/** A model keeps so many of the last rows. */
export const PAST_ROWS = 4;

const NO_LINK = [0, 0, 1];

/** Consecutive rows, and what each says of its own cells. */
export interface Stretch {
  readonly data: Matrix;
  readonly forecast: Forecast;
}

export const joined = (above: Stretch, below: Stretch): Stretch => ({
  data: stacked(above.data, below.data),
  forecast: {
    expected: stacked(above.forecast.expected, below.forecast.expected),
    spreads: stacked(above.forecast.spreads, below.forecast.spreads),
  },
});

export const forecastWithin = (
  { expected, spreads }: Forecast,
  start: number,
  end: number,
): Forecast => ({
  expected: sliceRows(expected, start, end),
  spreads: sliceRows(spreads, start, end),
});

function unlinked(columns: number): Matrix {
  return new Matrix(
    columns,
    3,
    tabulate(3 * columns, (at) => NO_LINK[at % 3]),
  );
}

const neighbourhood = (trusted: Forecast): Neighbourhood => ({
  trusted,
  cut: TRUSTED,
  reach: REACH,
});

/** `links` has a row for each column: the weights of two hints, and the share of variance left. */
export function withOrder(data: Matrix, forecast: Forecast, links: Matrix): Forecast {
  let trusted = forecast;
  for (let round = 0; round < ROUNDS; round++) {
    trusted = withNeighbours(data, forecast, links, neighbourhood(trusted)).improved;
  }
  return trusted;
}

/** For each column, what `linkFrom` takes. */
export const linkSums = (data: Matrix, forecast: Forecast, links: Matrix): Matrix =>
  withNeighbours(data, forecast, links, neighbourhood(withOrder(data, forecast, links))).sums;

/** The least-squares link of a column, and how significant it is. */
export function linkFrom([count, aa, ab, bb, sa, sb, ss]: Float64Array): {
  link: number[];
  gain: number;
} {
  const solved = (ridge: number): number[] => {
    const [a, b] = [aa, bb].map((square) => square * (1 + ridge));
    const determinant = a * b - ab * ab;
    return [(b * sa - ab * sb) / determinant, (a * sb - ab * sa) / determinant];
  };
  // Where the fit is constant, the hints differ only by the cell's own pull, which huge weights would
  // turn back into the cell. A ridge of one cell splits the weight instead.
  const free = solved(1e-9);
  const weights = free.every((weight) => Math.abs(weight) < LARGEST_WEIGHT)
    ? free
    : solved(1 / count);
  const left = Math.max(1 - (weights[0] * sa + weights[1] * sb) / ss, 1e-12);
  // Each pair of neighbours has been counted from both sides.
  return { link: [...weights, left], gain: (-(count - 2) / 2) * Math.log(left) || 0 };
}

/** The links of consecutive rows. Without `ordered`, there are none unless the table plainly has them. */
export function learnLinks(
  data: Matrix,
  forecast: Forecast,
  ordered?: boolean,
): Matrix | undefined {
  let links = unlinked(data.columns);
  let trusted = forecast;
  for (let round = 0; round <= ROUNDS; round++) {
    const { improved, sums } = withNeighbours(data, forecast, links, neighbourhood(trusted));
    const found = Array.from({ length: data.columns }, (_, j) => linkFrom(sums.row(j)));
    const gains = Float64Array.from(found, ({ gain }) => gain);
    const chance = 2 * data.columns + 2 * SIGNIFICANT * Math.sqrt(data.columns);
    if (!ordered && !(sum(gains) > chance)) return undefined;
    const kept = found.flatMap(({ link, gain }) => (gain > SIGNIFICANT / 2 ? link : NO_LINK));
    [links, trusted] = [new Matrix(data.columns, 3, Float64Array.from(kept)), improved];
  }
  return links;
}

/** Whether the links lower the errors of these rows, as they did those of the fitted ones. */
export function areLinksBorneOut(data: Matrix, forecast: Forecast, links: Matrix): boolean {
  const { sums } = withNeighbours(data, forecast, unlinked(data.columns), neighbourhood(forecast));
  const excess = tabulate(data.columns, (j) => {
    const [, aa, ab, bb, sa, sb, ss] = sums.row(j);
    const [a, b, left] = links.row(j);
    const remaining = ss - 2 * (a * sa + b * sb) + a * a * aa + 2 * a * b * ab + b * b * bb;
    return remaining - ((1 + left) / 2) * ss;
  });
  return sum(excess) < 0;
}

/** Less the log-likelihood of some cells. None counts for more than a trusted one could, so a few errors decide nothing. */
export const surpriseOf = ({ data }: Matrix, { expected, spreads }: Forecast): number =>
  sum(
    data.map((value, at) => {
      const square = ((value - expected.data[at]) / spreads.data[at]) ** 2;
      return Math.min(square, TRUSTED ** 2) / 2 + Math.log(spreads.data[at]) || 0;
    }),
  );

/** Whether some rows are likelier as the next of the past than on their own. */
export function follows(past: Stretch, next: Stretch, links: Matrix): boolean {
  const { data, forecast } = joined(past, next);
  const linked = forecastWithin(withOrder(data, forecast, links), past.data.rows, data.rows);
  return surpriseOf(next.data, linked) < surpriseOf(next.data, next.forecast);
}
