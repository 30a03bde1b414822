// Which rows are ordinary: those that are neither odd on their own nor in a group apart.
import { pickRows } from "../../linalg/arrange";
import { asColumn, madSpreads, standardise } from "../../linalg/columns";
import { multiply } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { copyOf } from "../../linalg/source";
import { chiSquareQuantile, clamp, median, quantile } from "../../linalg/statistics";
import { allIndices, dot, indicesWhere, pick, products } from "../../linalg/vector";
import { deviationsOf } from "../../model/factor/model";
import { squaredGaps } from "../../model/isolation";
import { type Judged, judgeRows, partOf, SURPRISING, type UnitModel } from "../../model/misfit";
import { type Group, type Oddness, type Rated, rateRows } from "../../model/oddness";
import { scoresOn, squaredScoreDistances } from "../../model/subspace";
import type { Frame } from "../cloud";
import { leastRows } from "../limits";
import type { TrimmedOptions } from "../options";
import { principalAxes } from "../shared/axes";
import { smallest } from "../shared/concentration";
import { leastSpreadIn, scoreCutoff, TRUSTED } from "./cutoff";
import { groupsIn } from "./groups";
import { blurred } from "./sample";

/** Of a score's deviation in the model. A component that most rows lack is still no reason for alarm. */
const LEAST_BULK = 0.3;
/** In multiples of the worst cell that is common in a row. */
const SPIKY = { least: 2, most: 8, power: 8 };
const LANDMARKS = 256;
/** Groups are sought in this many more directions than the model has, since it drops the weak ones. */
const SPARE_AXES = 7;
const ROWS_AN_AXIS = 12;

/** The factor model's verdict on the input's rows. */
export interface Trust {
  readonly oddness: Oddness;
  readonly judged: Rated;
  /** The counted rows that are neither odd nor in a group apart, and those that were fitted. */
  readonly ordinary: Uint32Array;
  readonly fitted: Uint32Array;
  /** The anomaly score that a share of the ordinary rows would stay within, had the model not seen them. */
  cutoff(share: number): number;
}

interface Bounds {
  /** The largest of an ordinary row. */
  readonly misfit: number;
  /** How many of the sample's rows its groups may hold. */
  readonly apart: number;
}

function groupsOf(
  model: UnitModel,
  sample: Matrix,
  judged: Judged,
  { misfit, apart }: Bounds,
  random: Random,
): Group[] {
  const { factors } = model;
  // Rows that are odd on their own would hide a group; and the values of a flag are no groups.
  const rows = indicesWhere(sample.rows, (i) => judged.misfits[i] <= misfit);
  const gains = deviationsOf(factors).map((deviation, j) =>
    factors.tied[j] || factors.indicators[j] || !factors.bulks[j] ? 0 : 1 / deviation,
  );
  const data = standardise(blurred(model, sample, judged, random), rows, factors.medians, gains);
  const wanted =
    factors.strengths.length + clamp(Math.floor(rows.length / ROWS_AN_AXIS), 2, SPARE_AXES);
  const axes = principalAxes(data, allIndices(data.rows), wanted);
  const span = axes.leading(Math.min(wanted, axes.variances.length));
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

/** `judged` is of the sample. */
function oddnessOf(
  model: UnitModel,
  sample: Matrix,
  judged: Judged,
  bounds: Bounds,
  random: Random,
): Oddness {
  // Rows that lack a component's columns have scores near 0 there, which the fuller ones must not be held to.
  const full = quantile(judged.observed, 0.85);
  const fuller = indicesWhere(sample.rows, (i) => judged.observed[i] >= full);
  const ofFuller = madSpreads(pickRows(judged.scores, fuller)).sizes;
  const bulk = madSpreads(judged.scores).sizes.map(
    (size, k) => Math.max(size, ofFuller[k], LEAST_BULK) ** 2,
  );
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

/** A bound that was set with the repeats in mind must not give up most of the rows that differ. */
function leastKeptShare({ counted, sourceRows }: Frame, maxOutliers = Infinity): number {
  return Math.max(
    1 - maxOutliers / counted.length,
    clamp(1 - maxOutliers / sourceRows.length, 0, 0.5),
    maxOutliers === Infinity ? 0.5 : 0,
  );
}

export function trustIn(
  frame: Frame,
  sample: Uint32Array,
  model: UnitModel,
  { maxOutliers, rank = 1 }: TrimmedOptions,
): Trust {
  const { input, counts, counted, random } = frame;
  const share = leastKeptShare(frame, maxOutliers);
  const alone = judgeRows(model, input, counts, frame.pass());
  const cells = copyOf(input, sample, allIndices(input.columns));
  const [ofSample, least] = [partOf(alone, sample), leastSpreadIn(frame)];
  const misfit = scoreCutoff(ofSample.misfits.map(Math.sqrt), least) ** 2;
  const bounds = { misfit, apart: (1 - share) * sample.length };
  const oddness = oddnessOf(model, cells, ofSample, bounds, random);
  const judged = rateRows(oddness, input, alone);
  const [scores, apart] = [judged.anomalyScores.slice(), judged.apart];

  // The rows that taught the model fit it better than new ones will.
  const leverage = Math.min((judged.scores.columns + 1) / sample.length, 0.5);
  for (const row of sample) scores[row] *= Math.sqrt((1 + leverage) / (1 - leverage));
  const majority = pick(
    scores,
    counted.filter((row) => apart[row] === 0),
  );
  const cutoff = (level: number): number => scoreCutoff(majority, least, level);
  const limit = cutoff(TRUSTED);
  // A row that fits well stays as far out as a Gaussian reaches, or the variances would come out low.
  const reach = chiSquareQuantile(1 - (1 - TRUSTED) / 10, Math.max(oddness.bulk.length, 1));
  const squares = squaredScoreDistances(judged.scores, oddness.bulk);
  const isInTail = (row: number): boolean =>
    squares[row] <= reach && judged.misfits[row] <= misfit && judged.worst[row] <= oddness.spike;
  const ordinary = counted.filter(
    (row) => apart[row] === 0 && (scores[row] <= limit || isInTail(row)),
  );

  const fewest = clamp(Math.round(share * counted.length), leastRows(rank), counted.length);
  const fitted =
    ordinary.length >= fewest
      ? ordinary
      : smallest(pick(scores, counted), fewest).map((k) => counted[k]);
  return { oddness, judged, ordinary, fitted, cutoff };
}
