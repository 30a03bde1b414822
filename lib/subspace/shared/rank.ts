// Chooses the rank from the variances of the ordinary rows.
import { sum } from "../../linalg/vector";
import { type Spectrum, varianceBeyond } from "./axes";

/** Ratios of one variance to the next. */
const EDGE_GAP = 1.25;
const CLEAR_GAP = 2;
const UNMISTAKABLE_GAP = 25;
const SHELF_LENGTH = 3;
/** A component that explains this much is kept even after a gap. */
const LARGE_SHARE = 0.05;
/** One that explains less than this may be noise, whatever follows it. */
const SMALL_SHARE = 0.01;
/** Where the variances fall smoothly, components are taken until they explain this share. */
const ENOUGH = 0.9;
const MOST_WITHOUT_GAP = 20;

/** Gavish and Donoho's optimal cut for a singular value, squared, in units of the noise. */
function noiseEdge(rows: number, columns: number): number {
  const long = Math.max(rows, columns);
  const beta = Math.min(rows, columns) / long;
  return long * (2 * (beta + 1) + (8 * beta) / (beta + 1 + Math.sqrt(beta ** 2 + 14 * beta + 1)));
}

/** How far the variances on a shelf may fall. The higher the gap above it, the less that matters. */
const shelfFall = (gap: number): number => Math.min(gap, Math.max(Math.sqrt(gap), 3));

const lastWhere = (most: number, test: (rank: number) => boolean): number => {
  let rank = most;
  while (rank > 0 && !test(rank)) rank--;
  return rank;
};

/** The variance below which a component is rounding error. */
const negligible = ({ variances, resolution }: Spectrum, floor: number): number =>
  Math.max(floor ** 2, resolution * variances[0]);

/** Whether a component stands above what the ones after it would give, were they noise. */
export function standsOut(spectrum: Spectrum, rank: number, floor: number): boolean {
  const { rows, columns, variances } = spectrum;
  const [height, width] = [rows - 1 - rank, columns - rank];
  if (height < 1 || width < 1 || variances[rank - 1] <= negligible(spectrum, floor)) return false;
  const noise = varianceBeyond(spectrum, rank) / (height * width);
  return variances[rank - 1] > noise * noiseEdge(height + 1, width + 1);
}

/** Whether the variances after this rank are too few to make a shelf, and too large to be ignored. */
export function leavesNoNoise({ columns, variances, total }: Spectrum, rank: number): boolean {
  return columns - rank < SHELF_LENGTH && variances[columns - 1] > SMALL_SHARE * total;
}

/** The rank at an unmistakable gap that a longer run of faint components follows; 0 if none. */
export function rankBeforeFaintTail(variances: Float64Array): number {
  return lastWhere(
    Math.max(Math.floor(variances.length / 2) - SHELF_LENGTH + 1, 0),
    (rank) =>
      variances[rank - 1] > UNMISTAKABLE_GAP * variances[rank] &&
      variances[rank] < SMALL_SHARE * sum(variances),
  );
}

/** 0 when no component stands above the noise. */
export function chooseRank(spectrum: Spectrum, floor: number): number {
  const { rows, columns, variances, total } = spectrum;
  const zero = negligible(spectrum, floor);
  const gap = (rank: number): number => variances[rank - 1] / Math.max(variances[rank], zero);
  const short = Math.min(rows - 1, columns);
  const known = Math.min(short, variances.length) - 1;
  const half = Math.min(Math.ceil(short / 2), known);

  // Beyond half, too few variances are left to tell the noise, and most gaps are redundant columns.
  const high = lastWhere(
    known,
    (rank) =>
      variances[rank - 1] > SMALL_SHARE * total &&
      gap(rank) > UNMISTAKABLE_GAP &&
      standsOut(spectrum, rank, floor),
  );
  if (high > half) return high;

  const above = lastWhere(half, (rank) => standsOut(spectrum, rank, floor));
  const goesOn = above === half && half < known && standsOut(spectrum, half + 1, floor);
  if (above === 0 || (!goesOn && gap(above) > EDGE_GAP)) return above;

  // Real data seldom has a floor of even noise. Uneven noise still makes a shelf below a gap.
  const fallAfter = (rank: number): number =>
    variances[rank] / Math.max(variances[Math.min(rank + SHELF_LENGTH, known)], zero);
  const beforeShelf = lastWhere(
    above,
    (rank) => gap(rank) > CLEAR_GAP && fallAfter(rank) < shelfFall(gap(rank)),
  );
  const large = lastWhere(above, (rank) => variances[rank - 1] > LARGE_SHARE * total);
  if (beforeShelf > 0) return Math.max(beforeShelf, large);
  const most = Math.min(above, MOST_WITHOUT_GAP);
  return 1 + lastWhere(most - 1, (rank) => sum(variances.subarray(0, rank)) < ENOUGH * total);
}
