// The default method: trimmed probabilistic PCA, reweighted. docs/trimmed.md describes it.
import { Matrix } from "../../linalg/matrix";
import { clamp, median } from "../../linalg/statistics";
import { allIndices, indicesWhere, norm, sum } from "../../linalg/vector";
import { type Gaussian, type Mended, pickOf } from "../../model/mend";
import { mapYields, type Step, type Steps } from "../../solver/driver";
import type { Cloud } from "../cloud";
import type { Estimate } from "../estimate";
import { leastRows } from "../limits";
import type { TrimmedOptions } from "../options";
import { smallest } from "../shared/concentration";
import { unseenCutoff } from "../shared/cutoffs";
import { distancesUnder, type Fit, fitTo, mendIfCommon, noiseDirections, type Task } from "./fit";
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
function sampleOf({ observed, random }: Cloud, rank: number): Uint32Array {
  const usual = median(observed);
  const fuller = indicesWhere(observed.length, (i) => observed[i] >= usual / 2);
  const pool = fuller.length >= leastRows(rank) ? fuller : allIndices(observed.length);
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

export function* trimmed(
  cloud: Cloud,
  { rank, maxOutliers }: TrimmedOptions,
): Steps<TrimmedEstimate> {
  const taskOn = (indices: Uint32Array): Task => {
    const count = indices.length;
    const share = maxOutliers === undefined ? undefined : 1 - maxOutliers / cloud.data.rows;
    const wanted = share ? Math.round(share * count) : Math.floor((count + (rank ?? 1) + 1) / 2);
    const fewest = clamp(wanted, leastRows(rank ?? 1), count);
    return { cloud, rows: pickOf(cloud, indices), rank, fewest };
  };
  const report = <Result>(
    fits: Generator<Fit, Result, void>,
    inCloud: (fit: Fit) => Fit,
  ): Generator<Step<TrimmedEstimate>, Result, void> =>
    mapYields(fits, (fit) => ({
      rank: fit.variances.length,
      residual: Math.sqrt(fit.noiseVariance * cloud.data.columns),
      settleFor: () => conclude(inCloud(fit), mendIfCommon(cloud, fit)),
    }));

  const sample = sampleOf(cloud, rank ?? 1);
  const inCloud = (fit: Fit): Fit => ({ ...fit, kept: fit.kept.map((k) => sample[k]) });
  let found = yield* report(fitSample(taskOn(sample)), inCloud);
  if (sample.length < cloud.data.rows) {
    const all = taskOn(allIndices(cloud.data.rows));
    found = yield* report(reweight(all, inCloud(found.fit), false), (fit) => fit);
  }
  return conclude(found.fit, found.mended);
}
