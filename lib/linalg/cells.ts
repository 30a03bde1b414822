// What is expected of each cell of a block, and the loops that compare the data with it.
import { addon, flat } from "./addon";
import { Matrix } from "./matrix";
import { remembered } from "./remember";
import { threads } from "./threads";

/** In the data's units. */
export interface Forecast {
  readonly expected: Matrix;
  /** The scale of each expected value's error. */
  readonly spreads: Matrix;
}

export const blankForecast = ({ rows, columns }: Matrix): Forecast => ({
  expected: new Matrix(rows, columns),
  spreads: new Matrix(rows, columns),
});

const flatForecast = ({ expected, spreads }: Forecast) =>
  [...flat(expected), ...flat(spreads)] as const;

export interface Standards {
  /** For each column, the standard deviation of an error, in spreads. */
  readonly widths: Float64Array;
  /** No standard deviation is less than this share of its cell's value. */
  readonly rounding: number;
  /** A value that errors keep taking. A cell that holds it needs less other evidence. */
  readonly stuck?: number;
  readonly cutoff: number;
  /** For each column: the lowest and highest fills, and how far above the lowest a vague one stays. */
  readonly limits: Matrix;
}

/** The most that holding the stuck value adds to a deviation. */
const SUSPICION = 3;

const noShifts = remembered((widths: Float64Array) => new Float64Array(widths.length));

const PARTS = ["deviations", "outliers", "excess", "fills", "repairs"] as const;

/**
 * Writes one part to `out`; native/bindings/verdicts.cc defines them. A fill is moved by its
 * column's `shifts`, in spreads.
 */
export function verdicts(
  part: (typeof PARTS)[number],
  data: Matrix,
  forecast: Forecast,
  { widths, rounding, stuck, cutoff, limits }: Standards,
  {
    out = new Matrix(data.rows, data.columns),
    shifts = noShifts(widths),
  }: { out?: Matrix; shifts?: Float64Array } = {},
): Matrix {
  const [{ rows, columns }, { expected, spreads }] = [data, forecast];
  // Spread arguments would cost a single row more than its arithmetic.
  // prettier-ignore
  addon().verdicts(
    threads(),
    data.data, rows, columns,
    expected.data, expected.rows, expected.columns,
    spreads.data, spreads.rows, spreads.columns,
    widths, rounding, stuck ?? 0, stuck === undefined ? 0 : SUSPICION, cutoff,
    shifts,
    limits.data, limits.rows, limits.columns,
    PARTS.indexOf(part),
    out.data, out.rows, out.columns,
  );
  return out;
}

/**
 * For each row, how many of its deviations lie beyond `bad`; and of those beyond `least`, the largest
 * size and the sum of log(size / least).
 */
export function surprises(
  data: Matrix,
  forecast: Forecast,
  widths: Float64Array,
  { least, bad }: Record<"least" | "bad", number>,
): Record<"badCells" | "worst" | "logSizes", Float64Array> {
  const out = new Matrix(3, data.rows);
  addon().surprises(
    threads(),
    ...flat(data),
    ...flatForecast(forecast),
    widths,
    least,
    bad,
    ...flat(out),
  );
  return { badCells: out.row(0), worst: out.row(1), logSizes: out.row(2) };
}

export interface Neighbourhood {
  /** A neighbour counts if it lies within `cut` spreads of this forecast, */
  readonly trusted: Forecast;
  readonly cut: number;
  /** and within this many rows. */
  readonly reach: number;
}

/** How many sums `withNeighbours` gives for each column. */
export const LINK_SUMS = 7;

/** The forecast improved by each cell's nearest neighbours. native/bindings/neighbours.cc has more. */
export function withNeighbours(
  data: Matrix,
  forecast: Forecast,
  links: Matrix,
  { trusted, cut, reach }: Neighbourhood,
): { improved: Forecast; sums: Matrix } {
  const [improved, sums] = [blankForecast(data), new Matrix(data.columns, LINK_SUMS)];
  addon().neighbours(
    threads(),
    ...flat(data),
    ...flatForecast(forecast),
    ...flatForecast(trusted),
    cut,
    reach,
    ...flat(links),
    ...flatForecast(improved),
    ...flat(sums),
  );
  return { improved, sums };
}

/** (data · gains − fit) · weights · units, in place of `fit`, and their squares. A gap gives 0. */
export function weighResiduals(
  data: Matrix,
  fit: Matrix,
  weights: Matrix,
  { gains, units }: Record<"gains" | "units", Float64Array>,
): Record<"residuals" | "squares", Matrix> {
  const squares = new Matrix(data.rows, data.columns);
  addon().weighResiduals(
    ...flat(data),
    gains,
    ...flat(weights),
    units,
    ...flat(fit),
    ...flat(squares),
  );
  return { residuals: fit, squares };
}
