// A unit for each column that changes as the user's own does, so that nothing after it can.
import { pickRows, transpose } from "../../linalg/arrange";
import { madSpreads, standardise, untiedSpreads } from "../../linalg/columns";
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { median } from "../../linalg/statistics";
import { allIndices, indicesWhere, reciprocals, tabulate } from "../../linalg/vector";
import { type Profile, profileOf, SAMPLED_CELLS } from "../../model/factor/profile";

/** How near a whole number of steps a count or a rating stays, through a change of units. */
const ROUNDING = 1e-6;

/** The step of a column of counts or ratings: from a value that recurs to the next. Otherwise 0. */
function stepOf(column: Float64Array, centre: number): number {
  // Gaps sort to the end.
  const all = column.toSorted();
  const sorted = all.subarray(0, all.findLastIndex((value) => !Number.isNaN(value)) + 1);
  const gaps = new Float64Array(sorted.length);
  let count = 0;
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    const value = sorted[start];
    while (end < sorted.length && sorted[end] === value) end++;
    const below = start > 0 ? value - sorted[start - 1] : Infinity;
    const gap = Math.min(below, end < sorted.length ? sorted[end] - value : Infinity);
    // Ties at the centre say nothing: the other cells may all be errors.
    for (let k = start; k < end && value !== centre; k++) gaps[count++] = end - start > 1 ? gap : 0;
  }
  return median(gaps.subarray(0, count)) || 0;
}

/** Each column's step or else its spread; and what kind of values it holds in that unit. */
export function unitsOf(
  rows: Matrix,
  density: number,
  random: Random,
): { units: Float64Array; profile: Profile } {
  const sample = pickRows(rows, random.sample(rows.rows, Math.ceil(SAMPLED_CELLS / density)));
  const columns = transpose(sample);
  const { centers, sizes } = madSpreads(sample);
  const untied = untiedSpreads(sample).sizes;
  const steps = tabulate(sample.columns, (j) => stepOf(columns.row(j), centers[j]));
  const units = steps.map((step, j) =>
    Math.max(step || sizes[j] || untied[j] || Math.abs(centers[j]) || 1, 1e-306),
  );
  const origin = new Float64Array(sample.columns);
  const { data } = standardise(sample, allIndices(sample.rows), origin, reciprocals(units));
  for (const j of indicesWhere(sample.columns, (j) => steps[j] > 0)) {
    for (let at = j; at < data.length; at += sample.columns) {
      if (Math.abs(data[at] - Math.round(data[at])) < ROUNDING) data[at] = Math.round(data[at]);
    }
  }
  const profile = profileOf(new Matrix(sample.rows, sample.columns, data), density);
  // A constant, or a lone error, is a whole number of its own unit by construction.
  const ifStepped = (each: Float64Array): Float64Array =>
    each.map((value, j) => (steps[j] > 0 ? value : 0));
  return {
    units,
    profile: {
      ...profile,
      steps: ifStepped(profile.steps),
      indicators: ifStepped(profile.indicators),
    },
  };
}
