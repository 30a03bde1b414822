// Turns a learnt factor model into an estimate.
import { affineGram } from "../../linalg/affine";
import { scaleRows } from "../../linalg/arrange";
import { multiply } from "../../linalg/dense";
import { whitenerOf } from "../../linalg/low-rank";
import type { Matrix } from "../../linalg/matrix";
import type { Data } from "../../linalg/source";
import { median } from "../../linalg/statistics";
import { filled, reciprocals, roots, times } from "../../linalg/vector";
import { type JudgedRows, stretchOf } from "../../model/factor/forecast";
import { limitsOf } from "../../model/factor/limits";
import { lowRankPart } from "../../model/factor/low-rank-part";
import { deviationsOf, type FactorModel } from "../../model/factor/model";
import { LEAST_ROW_SCALE } from "../../model/factor/noise";
import { learnLinks } from "../../model/factor/order";
import type { Learnt } from "../../model/factor/round";
import { leftFactor } from "../../model/factor/rows";
import type { Estimate, Verdict } from "../estimate";
import { type Axis, hasFeatures } from "../problem";
import { precisionOf } from "./estimate";
import type { Task } from "./state";

function factorsOf(
  { model, scores, scales }: Learnt,
  rank?: number,
): { mix: Matrix; right: Matrix } {
  const square = affineGram(scores, reciprocals(scales));
  const whiten = whitenerOf(square);
  const restore = multiply(square, whiten);
  return lowRankPart(model, { rows: scores.rows, whiten, restore }, rank);
}

/** 0 for the lines of which nothing is known. */
const known = ({ basis, observed }: Axis): Float64Array =>
  basis ? filled(observed.length, 1) : observed.map(Math.sign);

export const linksOf = (
  { model, rows }: { model: FactorModel; rows: JudgedRows },
  data: Data,
  ordered?: boolean,
): Matrix | undefined =>
  ordered === false
    ? undefined
    : learnLinks(...stretchOf(model, data, { ...rows, allowsFloats: true }), ordered);

export function noisyEstimate(task: Task, learnt: Learnt, verdict: Verdict): Estimate {
  const { problem, options } = task;
  const { scores, scales, totals, posterior } = learnt;
  const { mix, right } = factorsOf(learnt, task.rank);
  const rows = { scores, scales, posterior, regresses: !hasFeatures(problem) };
  const model = {
    ...learnt.model,
    mix,
    limits: limitsOf(learnt.model, totals, options.preprocess !== undefined),
    links: linksOf({ model: learnt.model, rows }, problem.data, options.ordered),
  };
  const typicalRow = Math.sqrt(median(scales.filter((scale) => scale > LEAST_ROW_SCALE)) || 1);
  const columnNoise = times(deviationsOf(model), typicalRow);
  return {
    left: leftFactor(model, scores, known(problem.rows)),
    right: scaleRows(right, known(problem.columns)),
    noiseLevels: { rows: times(roots(scales), 1 / typicalRow), columns: columnNoise },
    noise: task.noise || median(columnNoise),
    columnScales: columnNoise,
    precision: precisionOf(task),
    noisy: { model, rows },
    ...verdict,
  };
}
