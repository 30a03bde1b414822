// Learns from a sample what, beside the factor model, makes a row strange.
import { pickRows } from "../../linalg/arrange";
import { asColumn, madSpreads, standardise } from "../../linalg/columns";
import { multiply } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { clamp, median, quantile } from "../../linalg/statistics";
import { allIndices, dot, indicesWhere, largestSize, products } from "../../linalg/vector";
import { deviationsOf } from "../../model/factor/model";
import { squaredGaps } from "../../model/isolation";
import { type Judged, SURPRISING, type UnitModel } from "../../model/misfit";
import type { Group, Oddness } from "../../model/oddness";
import { scoresOn, type Subspace } from "../../model/subspace";
import { principalAxes } from "../shared/axes";
import { gaussianCore } from "./core";
import { groupsIn } from "./groups";
import { blurred } from "./sample";

/** Of a score's deviation in the model. A component that most rows lack is still no reason for alarm. */
const LEAST_BULK = 0.3;
/** In multiples of the worst cell that is common in a row. */
const SPIKY = { least: 2, most: 30, power: 8 };
/** Of the search for a core. In more, few small subsets are clean; and the factor model sees scattered outliers itself. */
const DIMENSIONS = { least: 4, most: 10 };
export const LANDMARKS = 256;
/** Groups are sought in this many more directions than the model has, since it drops the weak ones. */
const SPARE_AXES = 7;
const ROWS_AN_AXIS = 12;

interface Bounds {
  /** The largest of an ordinary row. */
  readonly misfit: number;
  /** How many of the sample's rows its groups may hold. */
  readonly apart: number;
}

/** The values of a flag are no groups, and a constant has none. */
const gainsOf = ({ factors }: UnitModel): Float64Array =>
  deviationsOf(factors).map((deviation, j) =>
    factors.tied[j] || factors.indicators[j] || !factors.bulks[j] ? 0 : 1 / deviation,
  );

function leadingSpan(data: Matrix, most: number): Subspace {
  const axes = principalAxes(data, allIndices(data.rows), most);
  return axes.leading(Math.min(most, axes.variances.length));
}

/** The sample's rows that are one Gaussian within the model's span, if the others clearly are not. */
export function coreOf(
  model: UnitModel,
  sample: Matrix,
  judged: Judged,
  fewest: number,
  random: Random,
): Uint32Array | undefined {
  const { factors } = model;
  const wanted = Math.min(Math.max(factors.strengths.length + 1, DIMENSIONS.least), sample.columns);
  if (wanted > DIMENSIONS.most) return undefined;
  const isNarrow = sample.columns <= DIMENSIONS.most;
  // In a narrow table, an outlier can pass for an ordinary row once its worst cell is mended.
  const cells = blurred(model, sample, judged, random, { mends: !isNarrow });
  const data = standardise(cells, allIndices(sample.rows), factors.medians, gainsOf(model));
  if (largestSize(data.data) > 1e5) {
    data.data.set(data.data.map((value) => clamp(value, -1e5, 1e5)));
  }
  return gaussianCore(scoresOn(data, leadingSpan(data, wanted)), fewest, random);
}

function groupsOf(
  model: UnitModel,
  sample: Matrix,
  judged: Judged,
  { misfit, apart }: Bounds,
  random: Random,
): Group[] {
  const { factors } = model;
  // Rows that are odd on their own would hide a group.
  const rows = indicesWhere(sample.rows, (i) => judged.misfits[i] <= misfit);
  const gains = gainsOf(model);
  const data = standardise(blurred(model, sample, judged, random), rows, factors.medians, gains);
  const wanted =
    factors.strengths.length + clamp(Math.floor(rows.length / ROWS_AN_AXIS), 2, SPARE_AXES);
  const span = leadingSpan(data, wanted);
  return groupsIn(scoresOn(data, span), span.loadings, apart, random).map((group) => {
    const direction = multiply(span.loadings, asColumn(group.weights)).data;
    const weights = products(direction, gains);
    return {
      ...group,
      weights,
      offset: group.offset - dot(direction, span.center) - dot(weights, factors.medians),
    };
  });
}

/** The size from which a cell stands out: the heavier the table's tails, the larger. */
function spikeBeyond(worst: Float64Array): number {
  const [common, rare] = [0.75, 0.9].map((share) => Math.max(quantile(worst, share), SURPRISING));
  return common * clamp((rare / common) ** SPIKY.power, SPIKY.least, SPIKY.most);
}

export const bulkOf = (scores: Matrix): Float64Array =>
  madSpreads(scores).sizes.map((size) => Math.max(size, LEAST_BULK) ** 2);

/** `judged` is of the sample. */
export function oddnessOf(
  model: UnitModel,
  sample: Matrix,
  judged: Judged,
  bounds: Bounds,
  random: Random,
): Oddness {
  // Rows that lack a component's columns have scores near 0 there, which the fuller ones must not be held to.
  const full = quantile(judged.observed, 0.85);
  const fuller = indicesWhere(sample.rows, (i) => judged.observed[i] >= full);
  const ofFuller = bulkOf(pickRows(judged.scores, fuller));
  const bulk = bulkOf(judged.scores).map((variance, k) => Math.max(variance, ofFuller[k]));
  const landmarks = pickRows(judged.scores, random.sample(sample.rows, LANDMARKS));
  return {
    ...model,
    landmarks,
    usualGap: median(squaredGaps(landmarks, landmarks)),
    bulk,
    margin: quantile(judged.misfits, 0.9) - median(judged.misfits),
    spike: spikeBeyond(judged.worst),
    groups: groupsOf(model, sample, judged, bounds, random),
  };
}
