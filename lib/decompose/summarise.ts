// Derives principal components, scores and a model from any method's estimate.
import { affine } from "../linalg/affine";
import {
  identity,
  scaleColumns,
  sideBySide,
  sliceColumns,
  stacked,
  transpose,
} from "../linalg/arrange";
import { outer, qr, type Svd } from "../linalg/dense";
import { svdOnBasis, withPositiveLeads } from "../linalg/low-rank";
import { Matrix } from "../linalg/matrix";
import { gaussianSize, median, quantile } from "../linalg/statistics";
import { indicesWhere, tabulate } from "../linalg/vector";
import { PAST_ROWS } from "../model/factor/order";
import { lastRows } from "../model/factor/past";
import type { ModelData } from "../model/format";
import { FORMAT_VERSION } from "../model/json";
import type { Estimate } from "./estimate";
import { featureCoefficients, type Problem } from "./problem";

/** The SVD of L, padded with zero singular values up to `rank`. Its left factor has the values in it. */
function principalAxes({ left, right }: Estimate, rank: number): Svd {
  // The signs and the padding are settled on the small factor, so the tall one is made once.
  const { q, r } = qr(left);
  const found = svdOnBasis(identity(r.rows), outer(right, r));
  const padding = rank - found.values.length;
  // Householder QR completes a basis even when the extra columns are zero.
  const spare = (): Matrix =>
    sliceColumns(
      qr(sideBySide(found.right, new Matrix(right.rows, padding))).q,
      rank - padding,
      rank,
    );
  const axes = withPositiveLeads({
    left: sideBySide(found.left, new Matrix(r.rows, padding)),
    values: tabulate(rank, (k) => found.values[k] ?? 0),
    right: padding > 0 ? sideBySide(found.right, spare()) : found.right,
  });
  const map = stacked(scaleColumns(axes.left, axes.values), new Matrix(1, rank));
  return { ...axes, left: affine(q, map, padding > 0 ? undefined : q) };
}

/** The median and robust standard deviation of each score, from evenly spaced rows. */
function scoreSpread(scores: Matrix): Pick<ModelData, "scoreCenter" | "scoreDeviations"> {
  const stride = Math.ceil(scores.rows / 512);
  const samples = Array.from({ length: scores.columns }, (_, k) =>
    tabulate(Math.ceil(scores.rows / stride), (i) => scores.data[i * stride * scores.columns + k]),
  );
  const scoreCenter = tabulate(samples.length, (k) => median(samples[k]));
  const scoreDeviations = tabulate(samples.length, (k) => {
    const sizes = tabulate(samples[k].length, (i) => Math.abs(samples[k][i] - scoreCenter[k]));
    return median(sizes) / gaussianSize(0.5);
  });
  return { scoreCenter, scoreDeviations };
}

export function summarise(
  problem: Problem,
  estimate: Estimate,
  rank: number,
  settings: Pick<
    ModelData,
    "method" | "cutoff" | "preprocess" | "standIns" | "fixedRank" | "isUniform"
  >,
): { scores: Matrix; model: ModelData } {
  const axes = principalAxes(estimate, rank);
  const scores = axes.left;
  const columnCoefficients = featureCoefficients(problem.columns, estimate.right);
  const model: ModelData = {
    formatVersion: FORMAT_VERSION,
    ...settings,
    noisy: estimate.noisy?.model,
    rowCount:
      indicesWhere(problem.data.rows, (i) => problem.rows.observed[i] > 0).length || undefined,
    past: estimate.noisy?.model.links && lastRows(problem.data, PAST_ROWS),
    components: transpose(axes.right),
    singularValues: axes.values,
    ...scoreSpread(scores),
    noise: estimate.noise,
    precision: estimate.precision,
    rowNoiseSpread: quantile(estimate.noiseLevels.rows, 0.975),
    columnNoise: estimate.noiseLevels.columns,
    columnScales: estimate.columnScales,
    columnFactor: estimate.right,
    columnCoefficients,
    rowCoefficients: featureCoefficients(problem.rows, estimate.left),
    // Only predictions for new columns need the rows that were fitted.
    rowFactor: columnCoefficients && estimate.left,
  };
  return { scores, model };
}
