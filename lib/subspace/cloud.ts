// The data as the methods see it: a copy centred at the medians, and of size 1.
import { submatrix } from "../linalg/arrange";
import { asColumn, madSpreads, standardise, untiedSpreads } from "../linalg/columns";
import { countObserved } from "../linalg/entries";
import type { Matrix, Values } from "../linalg/matrix";
import { Random } from "../linalg/random";
import { plainSide, Residual } from "../linalg/residual";
import { clamp, median } from "../linalg/statistics";
import { allIndices, filled, indicesWhere, norm, pick, tabulate } from "../linalg/vector";
import type { Rows } from "../model/mend";
import { roundingOf } from "../solver/units";
import { checkRowCount, leastRows } from "./limits";
import type { RobustPcaOptions } from "./options";
import { findRepeats, noRepeats, type Repeats } from "./repeats";

const DEFAULT_TOLERANCE = 1e-8;
/** Rows to read for the medians, unless they are to scale the columns. */
const SAMPLED_ROWS = 512;
const ROWS_FOR_SCALES = 1 << 16;

export interface Cloud extends Rows, Repeats {
  /** A row here is (input − origin) / scales / unit. */
  readonly origin: Float64Array;
  readonly scales: Float64Array;
  readonly unit: number;
  /** Rows with no entries are left out; these are the others. */
  readonly sourceRows: Uint32Array;
  readonly emptyColumns: Uint32Array;
  /** Of each column: robust, or where most entries tie, the size of those that do not. */
  readonly spreads: Float64Array;
  /** The columns in which most entries tie. */
  readonly tied: Uint32Array;
  /** A distance that counts as zero. */
  readonly floor: number;
  readonly random: Random;
}

/** The median and robust size of each column. A column where most entries tie is read whole. */
function measure(
  input: Matrix<Values>,
  rows: Uint32Array,
): { origin: Float64Array; sizes: Float64Array; tied: Uint32Array } {
  const { centers: origin, sizes } = madSpreads(submatrix(input, rows, allIndices(input.columns)));
  const tied = indicesWhere(input.columns, (j) => !(sizes[j] > 0));
  const untied = untiedSpreads(submatrix(input, allIndices(input.rows), tied));
  tied.forEach((j, k) => {
    origin[j] = untied.centers[k] || 0;
    sizes[j] = untied.sizes[k] || 0;
  });
  return { origin, sizes: sizes.map((size) => Math.min(size, 1e306)), tied };
}

/** A column of ties is scaled as by its standard deviation, and a constant one not at all. */
function scalesOf(
  input: Matrix<Values>,
  { origin, sizes, tied }: ReturnType<typeof measure>,
  observed: Float64Array,
): Float64Array {
  const scales = sizes.slice();
  const ones = filled(input.rows, 1);
  const centred = new Residual(input, plainSide(asColumn(ones)), plainSide(asColumn(origin)));
  const ties = centred.tally({ lines: ones, positions: filled(input.columns, 0) }).positions;
  for (const j of tied) scales[j] *= Math.sqrt(1 - ties[j] / observed[j]);
  return scales.map((scale) => (scale > 0 ? Math.max(scale, 1e-306) : 1));
}

export function createCloud(input: Matrix<Values>, options: RobustPcaOptions): Cloud {
  const {
    scale = false,
    tolerance = DEFAULT_TOLERANCE,
    seed = 0,
    rank = 1,
    method = "trimmed",
  } = options;
  const observed = countObserved(input, "data");
  const sourceRows = indicesWhere(input.rows, (i) => observed.lines[i] > 0);
  checkRowCount(sourceRows.length);

  const hasGaps = sourceRows.some((i) => observed.lines[i] < input.columns);
  // The published methods count every row, as their papers and other programs do.
  const repeats =
    method === "trimmed"
      ? findRepeats(input, sourceRows, hasGaps, leastRows(rank))
      : noRepeats(sourceRows.length);
  const measured = repeats.counted.map((k) => sourceRows[k]);

  const random = new Random(seed);
  const sample = random.sample(measured.length, scale ? ROWS_FOR_SCALES : SAMPLED_ROWS);
  const columns = measure(
    input,
    sample.map((k) => measured[k]),
  );
  const { origin, tied } = columns;
  const scales = scale ? scalesOf(input, columns, observed.positions) : filled(input.columns, 1);
  const sizes = tabulate(input.columns, (j) => columns.sizes[j] / scales[j]);
  const offset = norm(tabulate(input.columns, (j) => origin[j] / scales[j]));

  // The size of a column of ties is that of its outliers, so it sets the unit only as a last resort.
  const untiedSizes = sizes.slice();
  for (const j of tied) untiedSizes[j] = 0;
  const size = norm(untiedSizes) || median(sizes.filter((value) => value > 0)) || offset || 1;
  const unit = clamp(size, 1e-290, 1e306);
  // One huge column must not make the others count as zero.
  const usual = median(untiedSizes.filter((value) => value > 0)) * Math.sqrt(input.columns);
  const usualShare = Math.min(usual / unit || 1, 1);
  const rounding = clamp(roundingOf(input), 4 * Number.EPSILON, 1e-6);
  const gains = tabulate(input.columns, (j) => 1 / scales[j] / unit);
  return {
    ...repeats,
    data: standardise(input, sourceRows, origin, gains),
    observed: pick(observed.lines, sourceRows),
    origin,
    scales,
    unit,
    sourceRows,
    emptyColumns: indicesWhere(input.columns, (j) => observed.positions[j] === 0),
    spreads: sizes.map((value) => Math.min(value / unit, 1e100)),
    tied,
    floor: Math.max(tolerance * usualShare, 4 * rounding * (1 + offset / unit)),
    random,
  };
}
