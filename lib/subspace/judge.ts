// Decides whether a fit can be relied on, and what the user must be told.
import { whyUntied } from "../decompose/bridge";
import { createProblem } from "../decompose/problem";
import { pickRows } from "../linalg/arrange";
import { indicator } from "../linalg/columns";
import { inner, symmetricEigen } from "../linalg/dense";
import { median } from "../linalg/statistics";
import { allIndices, indicesWhere, norm, pick, sum } from "../linalg/vector";
import { scoresOn } from "../model/subspace";
import { unlinkedRows } from "../solver/links";
import { type Warning, warnOf } from "../solver/warnings";
import type { Cloud, Frame } from "./cloud";
import type { Estimate, PcaStopReason } from "./estimate";
import { leastRows } from "./limits";
import { principalAxes, varianceBeyond } from "./shared/axes";
import { standsOut } from "./shared/rank";

const SAMPLED_ROWS = 600;
/** Of the variance above the noise that the ordinary rows have along their own last component. */
const LEAST_SHARE = 0.4;
/** Far more than the cutoffs flag by chance. */
const MANY_ROWS = 0.25;
/** Of the rows. Fewer repeats change the variances too little to mention. */
const MANY_REPEATS = 0.05;
/** So few columns rule the fit, with this share of the variance and this many times the others' spread. */
const RULING = { most: 3, share: 0.8, times: 8 };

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
  readonly warning: Warning;
}

export function objectionToGaps(
  { input, counts }: Frame,
  rank: number,
  flagged: Uint32Array,
): Objection | undefined {
  if (counts.every((count) => count === input.columns)) return undefined;
  const unlinked = warnOf(
    "row",
    unlinkedRows(input, counts),
    (lines) =>
      `No column has entries both in ${lines} and in the other rows, so how the two groups' columns vary together is arbitrary.`,
  ).at(0);
  const isFlagged = indicator(input.rows, flagged);
  const warning =
    unlinked ??
    whyUntied(
      createProblem(input, {}, { rows: false, columns: false }),
      rank,
      "how the parts vary together is a guess",
      ({ axis, lines }) => axis === "columns" || 2 * sum(pick(isFlagged, lines)) < lines.length,
    );
  return warning === undefined ? undefined : { stopReason: "unrecovered", warning };
}

export function objectionToSkew(
  cloud: Cloud,
  estimate: Estimate,
  flagged: Uint32Array,
): Objection | undefined {
  if (!isSkewed(cloud, estimate, flagged)) return undefined;
  const warning =
    "The rows that were not flagged vary much more in some other direction than along the last " +
    "component, so outliers have probably turned it. Try the method trimmed, or a larger maxOutliers.";
  return { stopReason: "skewed", warning };
}

export function warnOfUnits({ spreads, tied }: Frame): Warning[] {
  const sizes = spreads.slice();
  for (const j of tied) sizes[j] = 0;
  const order = indicesWhere(sizes.length, (j) => sizes[j] > 0).sort((a, b) => sizes[b] - sizes[a]);
  const usual = median(pick(sizes, order.subarray(1)));
  const ruling = order.subarray(0, RULING.most).filter((j) => sizes[j] > RULING.times * usual);
  if (norm(pick(sizes, ruling)) ** 2 <= RULING.share * norm(sizes) ** 2) return [];
  const finding =
    ruling.length === 1
      ? "varies far more than the rest, so it decides the first component alone."
      : "vary far more than the rest, so they decide the first components alone.";
  return warnOf(
    "column",
    ruling.sort(),
    (lines) => `${lines} ${finding} If the columns have different units, set scale.`,
  );
}

export function warnOfGaps({ sourceRows, emptyColumns, input: { rows } }: Frame): Warning[] {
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

export function warnOfRepeats({ sourceRows, counted, repeats }: Frame): string[] {
  if (repeats < MANY_REPEATS * sourceRows.length) return [];
  const finding = `${Math.round((100 * repeats) / sourceRows.length)}% of the rows repeat an earlier one exactly`;
  return [
    counted.length < sourceRows.length
      ? `${finding}. The fit counts identical rows once.`
      : `${finding}, which can raise the rank and move the cutoffs. Unless the repeats are meant as weights, remove them.`,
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
