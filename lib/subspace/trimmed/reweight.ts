// From a clean part of the rows to all the ordinary ones: mend cells, choose rows, fit, and repeat.
import { scaleColumns } from "../../linalg/arrange";
import { asColumn, indicator } from "../../linalg/columns";
import { projectOut } from "../../linalg/low-rank";
import { chiSquareQuantile, median } from "../../linalg/statistics";
import { indicesWhere, norm, pick, sum, tabulate } from "../../linalg/vector";
import type { Mended } from "../../model/mend";
import { smallest } from "../shared/concentration";
import { byClipping, leveragesOf, squaredCutoff } from "../shared/cutoffs";
import {
  distancesUnder,
  type Fit,
  fitTo,
  KEPT,
  mendIfCommon,
  noiseDirections,
  type Task,
} from "./fit";

/** In deviations of the orthogonal distance. */
const REJECTED = 2.5;
/**
 * Fewer new rows than this share are not taken in. They would add nothing, and a near cluster gets
 * in that way, each member drawing the fit towards the next.
 */
const FEW_ARRIVALS = 0.04;
const FEW_DEPARTURES = 0.002;
/** After so many changes of its rows, or of its rank, a fit is in a cycle, and they stay as they are. */
const MOST_CHANGES = 20;
/** While filled cells still move the fit, a row within this many moves of it may only be waiting. */
const WAITING = 10;

export interface Found {
  readonly fit: Fit;
  readonly mended: Mended;
}

/** The rows that a sample from the fitted Gaussian could hold. */
export function ordinaryRows(
  { cloud, fewest }: Task,
  fit: Fit,
  rows: Mended,
  isFirst = false,
): Uint32Array {
  const [count, rank] = [fit.kept.length, fit.variances.length];
  const { inside, outside } = distancesUnder(fit, rows);
  // A fitted row is nearer than its noise would put it, and any other farther, by its leverage.
  const leverages = leveragesOf(inside, count);
  const isKept = indicator(inside.length, fit.kept);
  const noise = tabulate(
    inside.length,
    (i) => outside[i] / (1 + (isKept[i] ? -1 : 1) * leverages[i]),
  );
  const rule = byClipping(noiseDirections(fit));
  const farOutside = Math.max(
    squaredCutoff(noise, rule, REJECTED * (1 + 3 / count)),
    cloud.floor ** 2,
  );

  // Hotelling's T² in Bartlett's approximation. The search's rows are tighter than a fair sample.
  const fair =
    count * Math.expm1(chiSquareQuantile(KEPT, rank) / Math.max(count - rank / 2 - 1, 1));
  const tightness = isFirst
    ? median(pick(inside, smallest(noise, fewest))) / chiSquareQuantile(0.5, rank)
    : 1;
  const farInside = fair * Math.min(Math.max(tightness, 1), 2);

  const excess = tabulate(inside.length, (i) =>
    rows.observed[i] > rank ? Math.max(inside[i] / farInside, noise[i] / farOutside) : Infinity,
  );
  return smallest(
    excess,
    Math.max(indicesWhere(excess.length, (i) => excess[i] <= 1).length, fewest),
  );
}

/** How far a typical row's fitted point has moved. */
function moveOf(before: Fit, after: Fit): number {
  const outside = projectOut(before.loadings, after.loadings);
  const turn = scaleColumns(outside, before.variances.map(Math.sqrt));
  const shift = asColumn(after.center.map((value, j) => value - before.center[j]));
  return Math.hypot(norm(turn.data), norm(projectOut(shift, after.loadings).data));
}

/** Whether filled cells have stopped moving the fit, by the measure of its own standard error. */
function hasSettled(before: Fit, after: Fit, floor: number, round: number): boolean {
  const { loadings, variances, noiseVariance, kept } = after;
  const move = moveOf(before, after);
  const error = Math.sqrt((noiseVariance * loadings.data.length) / kept.length);
  // On exact data the error falls with the move, so it must have stopped falling too.
  const isSteady = noiseVariance > 0.99 * before.noiseVariance;
  const isSmall = move < 0.01 * floor || (isSteady && move < error * (0.02 + round / 200));
  return isSmall && before.variances.length === variances.length;
}

function nextRows(task: Task, { fit, mended }: Found, move: number): Uint32Array {
  const isOrdinary = indicator(mended.data.rows, ordinaryRows(task, fit, mended));
  const staying = fit.kept.filter(
    (i) => isOrdinary[i] || mended.outside[i] < (WAITING * move) ** 2,
  );
  const arrivals = sum(isOrdinary) - sum(pick(isOrdinary, fit.kept));
  if (arrivals > FEW_ARRIVALS * staying.length || staying.length < task.fewest) {
    for (const row of staying) isOrdinary[row] = 1;
    return indicesWhere(isOrdinary.length, (i) => isOrdinary[i] > 0);
  }
  return staying.length < (1 - FEW_DEPARTURES) * fit.kept.length ? staying : fit.kept;
}

/** @param isRaw Whether the first fit is of the search's tightest rows. */
export function* reweight(task: Task, first: Fit, isRaw: boolean): Generator<Fit, Found, void> {
  const { rows, cloud } = task;
  const changes = { rows: 0, rank: 0 };
  for (let round = 0, fit = first, before = first; ; round++) {
    const mended = mendIfCommon(rows, fit);
    const isWhole = mended.data === rows.data;
    let { kept } = fit;
    if (round === 0) kept = ordinaryRows(task, fit, mended, isRaw);
    else if (changes.rows < MOST_CHANGES) {
      kept = nextRows(task, { fit, mended }, isWhole ? 0 : moveOf(before, fit));
    }
    if (kept !== fit.kept) changes.rows++;
    else if (isWhole || hasSettled(before, fit, cloud.floor, round)) return { fit, mended };

    const rank = fit.variances.length;
    const most = changes.rank < MOST_CHANGES ? Infinity : rank;
    [before, fit] = [fit, fitTo(task, mended, kept, rank, most)];
    if (fit.variances.length !== rank) changes.rank++;
    yield fit;
  }
}
