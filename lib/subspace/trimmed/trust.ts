// Which rows are ordinary: those that are neither odd on their own nor in a group apart.
import { indicator } from "../../linalg/columns";
import { copyOf } from "../../linalg/source";
import { chiSquareQuantile, clamp } from "../../linalg/statistics";
import { allIndices, pick } from "../../linalg/vector";
import { isHeld } from "../../model/factor/sweeps";
import { judgeRows, partOf, type UnitModel } from "../../model/misfit";
import { type Oddness, type Rated, rateRows } from "../../model/oddness";
import { squaredScoreDistances } from "../../model/subspace";
import type { Frame } from "../cloud";
import { leastRows } from "../limits";
import type { TrimmedOptions } from "../options";
import { smallest } from "../shared/concentration";
import { leastSpreadIn, scoreCutoff, TRUSTED } from "./cutoff";
import { oddnessOf } from "./oddness";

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

/** A bound that was set with the repeats in mind must not give up most of the rows that differ. */
export function leastKeptShare({ counted, sourceRows }: Frame, maxOutliers = Infinity): number {
  return Math.max(
    1 - maxOutliers / counted.length,
    clamp(1 - maxOutliers / sourceRows.length, 0, 0.5),
    maxOutliers === Infinity ? 0.5 : 0,
  );
}

/** A row that fits well stays as far out as a Gaussian reaches, or the variances would come out low. */
export function tailTest(
  { bulk, spike }: Oddness,
  { scores, worst }: Rated,
): (row: number) => boolean {
  const reach = chiSquareQuantile(1 - (1 - TRUSTED) / 10, Math.max(bulk.length, 1));
  const squares = squaredScoreDistances(scores, bulk);
  return (row) => squares[row] <= reach && worst[row] <= spike;
}

/** `strays` lie outside a Gaussian core, of which the model has then been learnt alone. */
export function trustIn(
  frame: Frame,
  sample: Uint32Array,
  model: UnitModel,
  { maxOutliers, rank = 1 }: TrimmedOptions,
  strays: Uint32Array,
): Trust {
  const isCore = strays.length > 0;
  const isStray = indicator(frame.input.rows, strays);
  const { input, counts, counted, random } = frame;
  const share = leastKeptShare(frame, maxOutliers);
  const alone = judgeRows(model, input, counts, {
    blocks: frame.pass(),
    allowsFloats: !isHeld(input),
  });
  const cells = copyOf(input, sample, allIndices(input.columns));
  const [ofSample, least] = [partOf(alone, sample), leastSpreadIn(input.columns)];
  const misfit = scoreCutoff(ofSample.misfits.map(Math.sqrt), least) ** 2;
  const bounds = { misfit, apart: isCore ? 0 : (1 - share) * sample.length };
  const oddness = oddnessOf(model, cells, ofSample, bounds, random);
  const judged = rateRows(oddness, input, alone);
  const [scores, apart] = [judged.anomalyScores.slice(), judged.apart];

  // The rows that taught the model fit it better than new ones will.
  const leverage = Math.min((judged.scores.columns + 1) / sample.length, 0.5);
  const unseen = (1 + leverage) / (1 - leverage);
  for (const row of sample) scores[row] *= Math.sqrt(unseen);
  const ungrouped = pick(
    scores,
    (isCore ? sample : counted).filter((row) => apart[row] === 0),
  );
  const cutoff = (level: number): number => scoreCutoff(ungrouped, least, level);
  const limit = cutoff(TRUSTED);
  const isInTail = tailTest(oddness, judged);
  const ordinary =
    frame.majority ??
    counted.filter(
      (row) =>
        apart[row] === 0 &&
        !isStray[row] &&
        judged.misfits[row] <= misfit * unseen &&
        (scores[row] <= limit || isInTail(row)),
    );

  const fewest = clamp(Math.round(share * counted.length), leastRows(rank), counted.length);
  const fitted =
    ordinary.length >= fewest
      ? ordinary
      : smallest(pick(scores, counted), fewest).map((k) => counted[k]);
  return { oddness, judged, ordinary, fitted, cutoff };
}
