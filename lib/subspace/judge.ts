// Decides whether a fit can be relied on, and what the user must be told.
import { pickRows } from "../linalg/arrange";
import { indicator } from "../linalg/columns";
import { inner, symmetricEigen } from "../linalg/dense";
import { allIndices, indicesWhere, sum } from "../linalg/vector";
import { scoresOn } from "../model/subspace";
import { warnOf } from "../solver/warnings";
import type { Cloud } from "./cloud";
import type { Estimate } from "./estimate";
import { leastRows } from "./limits";
import { principalAxes } from "./shared/axes";
import { standsOut } from "./shared/rank";

const SAMPLED_ROWS = 600;
/** Of the variance above the noise that the ordinary rows have along their own last component. */
const LEAST_SHARE = 0.4;
/** Far more than the cutoffs flag by chance. */
const MANY_ROWS = 0.3;

/**
 * Whether outliers have taken a component: the rows that the fit itself calls ordinary have a clear
 * direction of their own that it leaves out.
 */
export function isSkewed(cloud: Cloud, estimate: Estimate, flagged: Uint32Array): boolean {
  const { data, observed, sourceRows, floor, random } = cloud;
  const rank = estimate.variances.length;
  const isFlagged = indicator(sourceRows[data.rows - 1] + 1, flagged);
  const ordinary = indicesWhere(
    data.rows,
    (i) => !isFlagged[sourceRows[i]] && observed[i] === data.columns,
  );
  if (ordinary.length < 2 * leastRows(rank)) return false;

  const rows = pickRows(
    data,
    random.sample(ordinary.length, SAMPLED_ROWS).map((k) => ordinary[k]),
  );
  const axes = principalAxes(rows, allIndices(rows.rows), rank);
  if (!standsOut(axes, rank, floor)) return false;
  const scores = scoresOn(rows, { ...axes.leading(0), loadings: estimate.loadings });
  const weakest = symmetricEigen(inner(scores, scores)).values[rank - 1] / (rows.rows - 1);
  const noise = (axes.total - sum(axes.variances.subarray(0, rank))) / (data.columns - rank);
  return weakest - noise < LEAST_SHARE * (axes.variances[rank - 1] - noise);
}

export const SKEWED =
  "The rows that were not flagged vary much more in some other direction than along the last component, so outliers have probably turned it. Try the method trimmed, or a larger maxOutliers.";

export function warnOfGaps({ sourceRows, emptyColumns }: Cloud, rows: number): string[] {
  const isPresent = indicator(rows, sourceRows);
  return [
    ...warnOf(
      "row",
      indicesWhere(rows, (i) => !isPresent[i]),
      (lines) => `Every entry of ${lines} is missing; the scores there are zero.`,
    ),
    ...warnOf(
      "column",
      emptyColumns,
      (lines) => `Every entry of ${lines} is missing; the centre there is zero.`,
    ),
  ];
}

export function warnOfFit(
  deviations: Float64Array,
  flaggedShare: number,
  hasNoSignal: boolean,
): string[] {
  const varying = deviations.filter((deviation) => deviation > 0).length;
  const warnings: string[] = [];
  if (varying < deviations.length) {
    warnings.push(
      varying === 0
        ? "Most rows are identical, so the components have variance 0 and arbitrary directions."
        : `The ordinary rows have rank ${varying}, so the other components have variance 0.`,
    );
  } else if (hasNoSignal) {
    warnings.push("No direction stands above the noise, so the one component is arbitrary.");
  }
  if (flaggedShare > MANY_ROWS) {
    warnings.push(
      `${Math.round(100 * flaggedShare)}% of the rows are flagged. The data may hold several groups, and the components describe only the main one.`,
    );
  }
  return warnings;
}
