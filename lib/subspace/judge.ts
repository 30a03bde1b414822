// Decides whether a fit can be relied on, and what the user must be told.
import { pickRows } from "../linalg/arrange";
import { indicator } from "../linalg/columns";
import { inner, symmetricEigen } from "../linalg/dense";
import { median } from "../linalg/statistics";
import { allIndices, indicesWhere, largestSize, norm, pick } from "../linalg/vector";
import { scoresOn } from "../model/subspace";
import { unlinkedRows } from "../solver/links";
import { nameLines, warnOf } from "../solver/warnings";
import type { Cloud } from "./cloud";
import type { Estimate, PcaStopReason } from "./estimate";
import { leastRows } from "./limits";
import { principalAxes, varianceBeyond } from "./shared/axes";
import { rankBeforeFaintTail, standsOut } from "./shared/rank";

const SAMPLED_ROWS = 600;
/** Of the variance above the noise that the ordinary rows have along their own last component. */
const LEAST_SHARE = 0.4;
/** Far more than the cutoffs flag by chance. */
const MANY_ROWS = 0.25;
/** Of the rows. Fewer repeats change the variances too little to mention. */
const MANY_REPEATS = 0.05;
/** Of the columns. Noise that is taken for structure fills more directions than this. */
const HIGH_RANK = 0.2;
/** Noise in so many directions seldom leaves a row within this part of the median distance. */
const QUIET = { leastDirections: 5, distance: 0.2, share: 0.15 };
/** A column rules the fit with this share of the variance, and this many times the usual spread. */
const RULING = { share: 0.8, times: 8 };

/**
 * Whether outliers have taken a component: the rows that the fit itself calls ordinary have a clear
 * direction of their own that it leaves out.
 */
function isSkewed(cloud: Cloud, estimate: Estimate, flagged: Uint32Array): boolean {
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
  const noise = varianceBeyond(axes, rank) / (data.columns - rank);
  return weakest - noise < LEAST_SHARE * (axes.variances[rank - 1] - noise);
}

export interface Objection {
  readonly stopReason: PcaStopReason;
  readonly warning: string;
}

/** A verdict against a finished fit, if there is one. */
export function objectionTo(
  cloud: Cloud,
  estimate: Estimate,
  flagged: Uint32Array,
  method: string,
): Objection | undefined {
  const unlinked = unlinkedRows(cloud.data, cloud.observed).map((row) => cloud.sourceRows[row]);
  if (unlinked.length > 0) {
    const warning = `No column has entries both in ${nameLines("row", unlinked)} and in the other rows, so how the two groups' columns vary together is arbitrary.`;
    return { stopReason: "unrecovered", warning };
  }
  // These two are PCA of the rows that they keep, so no other direction can have more variance.
  if (["classical", "trimmed"].includes(method) || !isSkewed(cloud, estimate, flagged)) {
    return undefined;
  }
  const warning =
    "The rows that were not flagged vary much more in some other direction than along the last " +
    "component, so outliers have probably turned it. Try the method trimmed, or a larger maxOutliers.";
  return { stopReason: "skewed", warning };
}

export function warnOfUnits({ spreads, tied }: Cloud): string[] {
  const sizes = spreads.slice();
  for (const j of tied) sizes[j] = 0;
  const largest = largestSize(sizes);
  const rules =
    largest ** 2 > RULING.share * norm(sizes) ** 2 &&
    largest > RULING.times * median(sizes.filter((size) => size > 0 && size < largest));
  if (!rules) return [];
  return [
    `Column ${sizes.indexOf(largest)} varies far more than the rest, so it decides the first component alone. If the columns have different units, set scale.`,
  ];
}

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

export const warnOfNeglect = ({ neglectedColumns = new Uint32Array(0) }: Estimate): string[] =>
  warnOf(
    "column",
    neglectedColumns,
    (lines) =>
      `Most rows that have entries in ${lines} were left out of the fit. Unless they are outliers, the components are unreliable there.`,
  );

export function warnOfRepeats({ data, counted, repeats }: Cloud): string[] {
  if (repeats < MANY_REPEATS * data.rows) return [];
  const finding = `${Math.round((100 * repeats) / data.rows)}% of the rows repeat an earlier one exactly`;
  return [
    counted.length < data.rows
      ? `${finding}. The fit counts identical rows once.`
      : `${finding}, which can raise the rank and move the cutoffs. Unless the repeats are meant as weights, remove them.`,
  ];
}

/** Rows that are nearly identical pass for distinct ones, and still mislead the cutoffs. */
export function warnOfQuietRows(
  { data, counted, sourceRows }: Cloud,
  { variances }: Estimate,
  distances: Float64Array,
): string[] {
  if (data.columns - variances.length < QUIET.leastDirections) return [];
  const own = pick(
    distances,
    counted.map((k) => sourceRows[k]),
  );
  const limit = QUIET.distance * median(own);
  const share = own.filter((distance) => distance < limit).length / own.length;
  if (share < QUIET.share) return [];
  return [
    `${Math.round(100 * share)}% of the rows lie far nearer the subspace than the rest, which can raise the rank and move the cutoffs. If they are idle readings, remove them.`,
  ];
}

/** Columns that are sums of others add directions with no noise, and all the rest then stand out. */
export function warnOfFaintComponents({ variances }: Estimate, columns: number): string[] {
  const rank = variances.length;
  const strong = rankBeforeFaintTail(variances);
  if (strong === 0 || rank < HIGH_RANK * columns) return [];
  return [
    `The last ${rank - strong} of the ${rank} components are faint, and may be noise, as when columns are computed from others. If so, set rank to ${strong}.`,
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
      `${Math.round(100 * flaggedShare)}% of the rows are flagged. The data may hold several groups, and the components describe only the main one; a small maxOutliers keeps the others in.`,
    );
  }
  return warnings;
}
