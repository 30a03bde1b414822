// Turns a learnt factor model into an estimate.
import { scaleRows, sideBySide, sliceColumns } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { inner, multiply, svd } from "../../linalg/dense";
import { whitener } from "../../linalg/low-rank";
import type { Matrix } from "../../linalg/matrix";
import { median } from "../../linalg/statistics";
import { filled, reciprocals, times } from "../../linalg/vector";
import { stretchOf } from "../../model/factor/forecast";
import { limitsOf } from "../../model/factor/limits";
import { deviationsOf } from "../../model/factor/model";
import { LEAST_ROW_SCALE } from "../../model/factor/noise";
import { learnLinks } from "../../model/factor/order";
import type { Learnt } from "../../model/factor/round";
import { leftFactor, withOnes } from "../../model/factor/rows";
import type { Estimate, Verdict } from "../estimate";
import { type Axis, hasFeatures } from "../problem";
import { precisionOf } from "./estimate";
import type { Task } from "./state";

/**
 * L's factors are (scores, 1) · mix and `right`. It leaves out the directions that noise could have
 * made, so centres that the loadings can express take no component.
 */
function lowRankPart(
  { model, scores, scales }: Learnt,
  rank = Infinity,
): { mix: Matrix; right: Matrix } {
  const [design, weights] = [withOnes(scores), reciprocals(scales)];
  const whiten = whitener(design, weights);
  const both = sideBySide(model.loadings, asColumn(model.centres));
  const onWhite = multiply(both, multiply(inner(scaleRows(design, weights), design), whiten));
  const precisions = model.information.map((each) => Math.sqrt(each / scores.rows));
  const { values, right: axes } = svd(scaleRows(onWhite, precisions));
  // The edges of chance for the centres, and for a component.
  const chance = Math.max(Math.sqrt(both.rows) + 3, 1.2 * (both.rows * scores.rows) ** 0.25);
  const kept = sliceColumns(
    axes,
    0,
    Math.min(values.filter((value) => value > chance).length, rank),
  );
  return {
    mix: multiply(whiten, kept),
    right: scaleRows(multiply(onWhite, kept), reciprocals(model.gains)),
  };
}

/** 0 for the lines of which nothing is known. */
const known = ({ basis, observed }: Axis): Float64Array =>
  basis ? filled(observed.length, 1) : observed.map(Math.sign);

export function noisyEstimate(task: Task, learnt: Learnt, verdict: Verdict): Estimate {
  const { problem, options } = task;
  const { scores, scales, totals, posterior } = learnt;
  const { mix, right } = lowRankPart(learnt, task.rank);
  const rows = { scores, scales, posterior, regresses: !hasFeatures(problem) };
  const model = {
    ...learnt.model,
    mix,
    limits: limitsOf(learnt.model, totals, options.preprocess !== undefined),
    links:
      options.ordered === false
        ? undefined
        : learnLinks(...stretchOf(learnt.model, problem.data, rows), options.ordered),
  };
  const typicalRow = Math.sqrt(median(scales.filter((scale) => scale > LEAST_ROW_SCALE)) || 1);
  const columnNoise = times(deviationsOf(model), typicalRow);
  return {
    left: leftFactor(model, scores, known(problem.rows)),
    right: scaleRows(right, known(problem.columns)),
    noiseLevels: { rows: times(scales.map(Math.sqrt), 1 / typicalRow), columns: columnNoise },
    noise: task.noise || median(columnNoise),
    columnScales: columnNoise,
    precision: precisionOf(task),
    noisy: { model, rows },
    ...verdict,
  };
}
