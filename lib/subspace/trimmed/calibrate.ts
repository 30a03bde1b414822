// The noise and the cutoffs of the default, from the distances of the rows that it trusts.
import { quantile, selectInPlace } from "../../linalg/statistics";
import { allIndices, indicesWhere, norm, pick, sum, times } from "../../linalg/vector";
import { assessed, type Projected } from "../../model/assess";
import type { PrincipalData } from "../../model/principal-format";
import { unseenCutoff } from "../shared/cutoffs";
import type { Trust } from "./trust";

/** The anomaly score's cutoff adds this many times fewer false alarms than each of the others. */
export const RARER = 25;

function noiseOf(
  { center, deviations, precision }: PrincipalData,
  rows: Projected,
  fitted: Uint32Array,
): number {
  const rank = deviations.length;
  const spare = sum(pick(rows.keptCells, fitted).map((count) => Math.max(count - rank, 0)));
  const freedom = Math.max(spare * (1 - (rank + 1) / fitted.length), 1);
  const noise = norm(pick(rows.mendedLengths, fitted)) / Math.sqrt(freedom);
  return noise > precision / Math.sqrt(center.length) ? noise : 0;
}

/** The least value that no more than `count` of these exceed. */
const exceededBy = (values: Float64Array, count: number): number =>
  count < values.length
    ? selectInPlace(values.slice(), values.length - 1 - Math.max(Math.floor(count), 0)) || 0
    : 0;

export function calibrated(
  plain: PrincipalData,
  projected: Projected,
  trust: Trust,
  confidence: number,
): PrincipalData {
  const { ordinary, fitted } = trust;
  const rank = plain.deviations.length;
  const tail = 1 - confidence;
  const withNoise = { ...plain, noise: noiseOf(plain, projected, fitted) };
  const rows = assessed(withNoise, projected);
  const inside = pick(rows.scoreDistances, ordinary);

  // In units of a typical distance, so that no square overflows.
  const distances = pick(rows.mendedDistances, ordinary);
  const unit = Math.max(quantile(distances, 1), plain.precision);
  const squares = (values: Float64Array): Float64Array => values.map((value) => value ** 2);
  const gaussian =
    unit *
    unseenCutoff(
      squares(times(distances, 1 / unit)),
      squares(inside),
      allIndices(ordinary.length),
      plain.center.length - rank,
      confidence,
    );
  const least = Math.max(gaussian, plain.precision);
  // When most rows have a bad cell, having one does not make a row an outlier.
  const within = (all: Float64Array): number =>
    indicesWhere(all.length, (i) => all[i] <= least).length;
  const ignoresBadCells = within(rows.wholeDistances) < within(rows.mendedDistances) / 2;

  // Skewed and discrete columns send far more rows beyond a Gaussian's cutoffs than the level says.
  const expected = tail * ordinary.length;
  const isHeavy = exceededBy(inside, expected + 3 * Math.sqrt(expected) + 1) > plain.scoreCutoff;
  const scoreCutoff = isHeavy ? exceededBy(inside, expected) : plain.scoreCutoff;
  const near = ordinary.filter((_, k) => inside[k] <= scoreCutoff);
  const allowed =
    (1 - confidence ** 2 - tail / RARER) * ordinary.length - (ordinary.length - near.length);
  // Bad cells are no part of a heavy tail: they must still put their rows beyond the cutoff.
  const outside = pick(rows.mendedDistances, near);
  return {
    ...withNoise,
    ignoresBadCells,
    scoreCutoff,
    orthogonalCutoff: Math.max(least, exceededBy(outside, allowed)),
    anomalyCutoff: Math.max(
      trust.cutoff(1 - tail / RARER),
      exceededBy(pick(trust.judged.anomalyScores, ordinary), expected / RARER),
    ),
  };
}
