import { clamp } from "../linalg/statistics";
import type { Step, Steps } from "../solver/driver";
import { allIndices } from "../linalg/vector";
import { fillGaps } from "../model/mend";
import { classical } from "./classical";
import type { Cloud } from "./cloud";
import type { Estimate, Problem } from "./estimate";
import { largestRank } from "./limits";
import type { RobustPcaOptions, RocSettings, TrimmedOptions } from "./options";
import { rapca } from "./rapca";
import { robpca } from "./robpca";
import { roc } from "./roc";
import { rocBatch } from "./roc/batch";
import { principalAxes } from "./shared/axes";
import { chooseRank } from "./shared/rank";
import { spherical } from "./spherical";
import { trimmed } from "./trimmed";

const DIRECT = { rapca, spherical, classical };

/** The published methods need a rank and no gaps, so the default supplies what is lacking. */
function* pose(cloud: Cloud, options: RobustPcaOptions): Generator<Step<Estimate>, Problem, void> {
  const { rank, method, preprocess } = options;
  const hasGaps = cloud.observed.some((count) => count < cloud.data.columns);
  if (!hasGaps && rank !== undefined) return { ...cloud, rank };
  const { maxOutliers = 0, outliers } = options as RocSettings;
  const rows = cloud.data.rows - (outliers === "entries" ? 0 : maxOutliers);
  const allowed = (found: number): number => clamp(found, 1, largestRank(rows, cloud.data.columns));
  if (!hasGaps && method === "classical") {
    const axes = principalAxes(cloud.data, allIndices(cloud.data.rows), 20);
    return { ...cloud, rank: allowed(chooseRank(axes, cloud.floor)) };
  }
  const pilot = yield* trimmed(cloud, { rank, preprocess });
  const noiseVariance = pilot.outsideVariance / (cloud.data.columns - pilot.variances.length);
  const { data } = fillGaps(cloud, { ...pilot, noiseVariance });
  return { ...cloud, data, rank: rank ?? allowed(pilot.variances.length) };
}

export type PublishedOptions = Exclude<RobustPcaOptions, TrimmedOptions>;

export function* startPublished(cloud: Cloud, options: PublishedOptions): Steps<Estimate> {
  const problem = yield* pose(cloud, options);
  switch (options.method) {
    case "roc":
      return yield* roc(problem, options);
    case "roc-batch":
      return yield* rocBatch(problem, options);
  }
  const estimate =
    options.method === "robpca" ? robpca(problem, options) : DIRECT[options.method](problem);
  const residual = Math.sqrt(estimate.outsideVariance);
  yield { rank: problem.rank, residual, settleFor: () => estimate };
  return estimate;
}
