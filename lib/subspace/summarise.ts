// Derives a model, in the user's units, from any method's estimate.
import { transpose } from "../linalg/arrange";
import { withPositiveLeads } from "../linalg/low-rank";
import { Matrix } from "../linalg/matrix";
import { chiSquareQuantile } from "../linalg/statistics";
import { allIndices, filled, tabulate, times } from "../linalg/vector";
import { fillGaps } from "../model/mend";
import type { PrincipalData } from "../model/principal-format";
import type { Cloud, Frame } from "./cloud";
import type { Estimate } from "./estimate";
import { cellNoiseOf } from "./shared/cell-noise";
import { floored } from "./shared/cutoffs";

const noiseVarianceOf = ({ outsideVariance, center, variances }: Estimate): number =>
  outsideVariance / (center.length - variances.length);

/** For a method that does not look for bad cells. */
export function plainCellNoise(cloud: Cloud, estimate: Estimate): Float64Array {
  const { data, floor } = cloud;
  const noiseVariance = noiseVarianceOf(estimate);
  const { scores } = fillGaps(cloud, {
    ...estimate,
    variances: floored(estimate.variances, floor),
    noiseVariance,
    cellNoise: filled(data.columns, Math.max(Math.sqrt(noiseVariance), floor)),
  });
  return cellNoiseOf(cloud, data, allIndices(data.rows), scores, estimate);
}

export function modelOf(
  frame: Frame,
  estimate: Estimate,
  cellNoise: Float64Array,
  method: string,
): PrincipalData {
  const { origin, scales, unit, floor, confidence } = frame;
  const { center, loadings, variances } = estimate;
  const rank = variances.length;
  const signed = withPositiveLeads({
    left: new Matrix(0, rank),
    values: variances,
    right: loadings,
  });
  const sizeOf = (variance: number): number =>
    variance > floor ** 2 / origin.length ? Math.sqrt(variance) * unit : 0;
  return {
    method,
    center: tabulate(origin.length, (j) => origin[j] + center[j] * unit * scales[j]),
    scales,
    components: transpose(signed.right),
    deviations: variances.map((variance) => (variance > 1.01 * floor ** 2 ? sizeOf(variance) : 0)),
    noise: sizeOf(noiseVarianceOf(estimate)),
    cellNoise: times(cellNoise, unit),
    precision: floor * unit,
    scoreCutoff: Math.sqrt(chiSquareQuantile(confidence, rank)),
    orthogonalCutoff: Math.max(estimate.orthogonalCutoff, floor) * unit,
    ignoresBadCells: false,
  };
}
