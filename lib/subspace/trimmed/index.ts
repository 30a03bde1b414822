// The default method: trimmed probabilistic PCA, reweighted. docs/pca.md describes it.
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { clamp, median } from "../../linalg/statistics";
import { allIndices, indicesWhere, norm, sum } from "../../linalg/vector";
import { type Gaussian, type Mended, pickOf, type Rows } from "../../model/mend";
import { mapYields, type Step, type Steps } from "../../solver/driver";
import type { Cloud } from "../cloud";
import type { Estimate } from "../estimate";
import { leastRows } from "../limits";
import type { TrimmedOptions } from "../options";
import { smallest } from "../shared/concentration";
import { unseenCutoff } from "../shared/cutoffs";
import { distancesUnder, type Fit, fitTo, mendIfCommon, noiseDirections, type Task } from "./fit";
import { alsoSuits, neglectedColumns, rowsHaving } from "./neglect";
import { type Found, ordinaryRows, reweight } from "./reweight";
import { tightestRows } from "./search";
import { withSparseColumnsRegressed } from "./sparse-columns";

const SAMPLED_ROWS = 600;
const ROWS_A_COMPONENT = 20;
/** Half of a sample tells outliers well enough when it holds this many rows. */
const AMPLE_ROWS = 300;
const LARGER_PART = 0.75;
const MOST_SEARCHES = 4;

export type TrimmedEstimate = Estimate & Fit;

/** Before there are components, a cell is judged by its column alone. */
function marginals({ data, spreads, floor }: Cloud): Gaussian {
  const least = Math.max(median(spreads), floor);
  return {
    center: new Float64Array(data.columns),
    loadings: new Matrix(data.columns, 0),
    variances: new Float64Array(0),
    noiseVariance: norm(spreads) ** 2 / data.columns,
    cellNoise: spreads.map((spread) => Math.max(spread, least)),
  };
}

/** Rows that are mostly gaps would look central, so the search leaves them out. */
function fullerRows({ observed }: Rows, rank: number): Uint32Array {
  const usual = median(observed);
  const fuller = indicesWhere(observed.length, (i) => observed[i] >= usual / 2);
  return fuller.length >= leastRows(rank) ? fuller : allIndices(observed.length);
}

function sampleOf(pool: Uint32Array, rank: number, random: Random): Uint32Array {
  const count = Math.max(SAMPLED_ROWS, ROWS_A_COMPONENT * rank);
  return random.sample(pool.length, count).map((k) => pool[k]);
}

/** The tightest half survives the most outliers, but a larger part tells near ones better. */
function firstFit(task: Task, mended: Mended, rank: number): Fit {
  const { cloud, rows, fewest } = task;
  const search = (size: number): Fit => {
    const subset = tightestRows(mended, size, { ...cloud, rank, fewest });
    return withSparseColumnsRegressed(rows, fitTo(task, mended, subset, rank), cloud.floor);
  };
  const fit = search(fewest);
  const larger = Math.ceil(LARGER_PART * mended.data.rows);
  if (larger <= fewest || fewest >= AMPLE_ROWS) return fit;
  const ordinary = ordinaryRows(task, fit, mendIfCommon(rows, fit), true);
  return ordinary.length >= larger ? search(larger) : fit;
}

/** Searches again when the last search had the wrong rank, or saw cells that were badly filled. */
function* fitSample(task: Task): Generator<Fit, Found, void> {
  const { cloud, rows, fewest } = task;
  let mended = mendIfCommon(rows, marginals(cloud));
  const central = (): Uint32Array => smallest(mended.outside, fewest);
  let rank = task.rank ?? fitTo(task, mended, central(), 0).variances.length;
  for (let searches = 1; ; searches++) {
    const found = yield* reweight(task, firstFit(task, mended, rank), true);
    mended = found.mended;
    const filledCells = rows.data.data.length - sum(mended.observed);
    const wasRough = searches === 1 && filledCells > rows.data.rows / 20;
    const wasRight = found.fit.variances.length === rank;
    if ((wasRight && !wasRough) || searches === MOST_SEARCHES) return found;
    rank = Math.min(found.fit.variances.length, fewest - 1);
  }
}

function conclude(fit: Fit, mended: Mended): TrimmedEstimate {
  const { inside, outside } = distancesUnder(fit, mended);
  const spare = mended.data.columns - fit.variances.length;
  return {
    ...fit,
    outsideVariance: fit.noiseVariance * spare,
    orthogonalCutoff: unseenCutoff(outside, inside, fit.kept, noiseDirections(fit)),
  };
}

/** A bound that was set with the repeats in mind must not give up most of the rows that differ. */
const leastKeptShare = ({ counted, data }: Cloud, maxOutliers: number): number =>
  Math.max(1 - maxOutliers / counted.length, Math.min(1 - maxOutliers / data.rows, 0.5));

export function* trimmed(
  cloud: Cloud,
  { rank, maxOutliers }: TrimmedOptions,
): Steps<TrimmedEstimate> {
  const { counted } = cloud;
  const share = maxOutliers === undefined ? undefined : leastKeptShare(cloud, maxOutliers);
  const taskOn = (indices: Uint32Array): Task => {
    const count = indices.length;
    const wanted = share ? Math.round(share * count) : Math.floor((count + (rank ?? 1) + 1) / 2);
    const fewest = clamp(wanted, leastRows(rank ?? 1), count);
    return { cloud, rows: pickOf(cloud, indices), rank, fewest };
  };
  const all = taskOn(counted);
  const report = <Result>(
    fits: Generator<Fit, Result, void>,
    inAll: (fit: Fit) => Fit,
  ): Generator<Step<TrimmedEstimate>, Result, void> =>
    mapYields(fits, (fit) => ({
      rank: fit.variances.length,
      residual: Math.sqrt(fit.noiseVariance * cloud.data.columns),
      settleFor: () => conclude(inAll(fit), mendIfCommon(all.rows, fit)),
    }));

  /** Searches these rows alone. The fit's `kept` are places in `all`. */
  function* startFrom(sample: Uint32Array): Generator<Step<TrimmedEstimate>, Found, void> {
    const inAll = (fit: Fit): Fit => ({ ...fit, kept: fit.kept.map((k) => sample[k]) });
    const { fit, mended } = yield* report(fitSample(taskOn(sample.map((k) => counted[k]))), inAll);
    return { fit: inAll(fit), mended };
  }
  const extend = (fit: Fit): Generator<Step<TrimmedEstimate>, Found, void> =>
    report(reweight(all, fit, false), (next) => next);

  const sample = sampleOf(fullerRows(all.rows, rank ?? 1), rank ?? 1, cloud.random);
  let found = yield* startFrom(sample);
  if (sample.length < counted.length) found = yield* extend(found.fit);

  // A second start, from the rows that have the column, learns what the first could not.
  let neglected = neglectedColumns(all.rows, found.fit.kept);
  const holders = neglected.length > 0 ? rowsHaving(all.rows, neglected[0]) : new Uint32Array(0);
  if (holders.length >= 2 * leastRows(rank ?? 1)) {
    const { fit } = yield* startFrom(sampleOf(holders, rank ?? 1, cloud.random));
    if (alsoSuits(all.rows, found.fit, fit, cloud.floor)) {
      const second = yield* extend(fit);
      if (second.fit.kept.length > found.fit.kept.length) found = second;
      neglected = neglectedColumns(all.rows, found.fit.kept);
    }
  }
  return { ...conclude(found.fit, found.mended), neglectedColumns: neglected.sort() };
}
