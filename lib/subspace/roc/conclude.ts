// From ROC-PCA's subspace to ordered components, cutoffs and outlyingness (section 3.3).
import { pickRows } from "../../linalg/arrange";
import { asColumn, indicator, mcdSpreads } from "../../linalg/columns";
import { multiply } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import { chiSquareQuantile } from "../../linalg/statistics";
import { allIndices, indicesWhere, norm, tabulate } from "../../linalg/vector";
import { project, scoresOn, squaredScoreDistances, type Subspace } from "../../model/subspace";
import type { Components, Estimate } from "../estimate";
import { leastRows } from "../limits";
import { principalAxes } from "../shared/axes";
import { floored, unseenCutoff, USUAL_CONFIDENCE, withCutoff } from "../shared/cutoffs";
import { orderWithin } from "../shared/mcd";
import { inOrder } from "../shared/order";
import { constraintOf, noiseOf, sparsityOf } from "./alternate";
import type { Form, Iterate } from "./form";
import { principalForm } from "./principal-form";
import type { Setting } from "./setting";

/** The share of the scores that their covariance rests on, since some may be outliers too. */
const CENTRAL = 0.75;

/** Components that were found one at a time keep their directions. */
function asFound({ center, loadings }: Subspace, scores: Matrix): Components {
  const { centers, sizes } = mcdSpreads(scores, CENTRAL);
  const shifted = multiply(loadings, asColumn(centers)).data.map((shift, j) => center[j] + shift);
  return inOrder(
    { center: shifted, loadings, variances: sizes.map((size) => size ** 2) },
    scores.columns,
  );
}

function componentsOf(setting: Setting, subspace: Subspace, rows: Uint32Array): Components {
  const { data, rank } = setting.problem;
  const scores = pickRows(scoresOn(data, subspace), rows);
  if (setting.sequential) return asFound(subspace, scores);
  const size = Math.min(
    Math.max(Math.ceil(CENTRAL * rows.length), leastRows(2 * rank)),
    rows.length,
  );
  return orderWithin(subspace, scores, size, setting);
}

/** The row norms of S, for the rows as they were before taming. */
function outlyingnessOf({ gains }: Setting, { sizes, weights }: Iterate): Float64Array {
  const taken = sizes.map((size, k) => size * (1 - weights[k]));
  const byRow = new Matrix(gains.length, taken.length / gains.length, taken);
  return tabulate(gains.length, (i) => norm(byRow.row(i)) / gains[i]);
}

function cutoffUnder(
  setting: Setting,
  components: Components,
  fitted: Uint32Array,
  confidence = USUAL_CONFIDENCE,
) {
  const { data, rank } = setting.problem;
  return (outside: Float64Array, scores: Matrix): number => {
    const inside = squaredScoreDistances(scores, floored(components.variances, setting.floor));
    return Math.max(
      unseenCutoff(outside, inside, fitted, data.columns - rank, confidence),
      setting.floor,
    );
  };
}

/**
 * A generous q takes clean rows too, and above all those that the weakest component needs. So the
 * rows within the cutoff return, until no more do.
 */
function reweighted(setting: Setting, rows: Uint32Array): [Subspace, Uint32Array] {
  const { tamed, problem } = setting;
  const components = principalAxes(tamed, rows, problem.rank).leading(problem.rank);
  const { outside, scores } = project(problem.data, components);
  const cutoff = cutoffUnder(setting, components, rows)(outside, scores);
  const isFitted = indicator(tamed.rows, rows);
  const more = indicesWhere(tamed.rows, (i) => isFitted[i] > 0 || outside[i] <= cutoff ** 2);
  return more.length > 1.001 * rows.length ? reweighted(setting, more) : [components, rows];
}

/** A last (μ, S) step in the whole complement, which a batch or a single component sees only part of. */
export function concludeRows(setting: Setting, loadings: Matrix): Estimate {
  const { data, rank } = setting.problem;
  const { reweight = !setting.penalty && !setting.sequential } = setting;
  const form = principalForm(setting.tamed, rank);
  const origin = new Float64Array(data.columns);
  const pilot = form.screen(loadings, origin, constraintOf(form, setting), Infinity);
  const last = form.screen(loadings, pilot.center, sparsityOf(form, setting, pilot), Infinity);

  const spared = indicesWhere(data.rows, (i) => last.weights[i] === 1);
  const enough = spared.length > rank ? spared : allIndices(data.rows);
  const [subspace, fitted] = reweight
    ? reweighted(setting, enough)
    : [{ center: last.center, loadings }, enough];
  const components = componentsOf(setting, subspace, fitted);
  return {
    ...withCutoff(
      data,
      components,
      cutoffUnder(setting, components, fitted, setting.problem.confidence),
    ),
    outlyingness: outlyingnessOf(setting, last),
  };
}

/** Most rows may hold a bad entry, so the cutoff comes from the noise in the entries. */
export function concludeEntries(
  setting: Setting,
  loadings: Matrix,
  form: Form,
  last: Iterate,
): Estimate {
  const { data, rank } = setting.problem;
  const spare = data.columns - rank;
  const noise = noiseOf(form, last);
  return {
    ...componentsOf(setting, { center: last.center, loadings }, allIndices(data.rows)),
    outsideVariance: noise ** 2 * spare,
    orthogonalCutoff: Math.max(
      noise * Math.sqrt(chiSquareQuantile(setting.problem.confidence, spare)),
      setting.floor,
    ),
    outlyingness: outlyingnessOf(setting, last),
  };
}
