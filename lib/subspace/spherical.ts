// Spherical PCA: Locantore, Marron, Simpson, Tripoli, Zhang and Cohen (1999).
import { madSpreads, standardise } from "../linalg/columns";
import { multiply } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { Residual } from "../linalg/residual";
import { allIndices, filled } from "../linalg/vector";
import { completed, scoresOn } from "../model/subspace";
import type { Estimate, Problem } from "./estimate";
import { principalAxes } from "./shared/axes";
import { medianCutoff, withCutoff } from "./shared/cutoffs";
import { distancesFrom, spatialMedian } from "./shared/median";
import { inOrder } from "./shared/order";

const robustVariances = (scores: Matrix): Float64Array =>
  madSpreads(scores).sizes.map((size) => size ** 2);

export function spherical({ data, rank, floor, confidence }: Problem): Estimate {
  const center = spatialMedian(data);
  const gains = distancesFrom(data, center).map((length) => (length > floor ? 1 / length : 0));
  const centred = standardise(data, allIndices(data.rows), center, filled(data.columns, 1));
  const sphere = completed(Residual.of(centred).withLines({ gains }));

  // A cluster of outliers still makes an axis of its own, but most rows do not spread along it.
  const axes = principalAxes(sphere, allIndices(data.rows), 2 * rank);
  const all = axes.leading(axes.variances.length).loadings;
  const { loadings } = inOrder(
    { center, loadings: all, variances: robustVariances(multiply(sphere, all)) },
    rank,
  );
  const variances = robustVariances(scoresOn(data, { center, loadings }));
  return withCutoff(data, inOrder({ center, loadings, variances }, rank), medianCutoff(confidence));
}
