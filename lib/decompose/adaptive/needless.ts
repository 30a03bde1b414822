// A patch of outliers or of missing entries can draw in a direction that rests on next to no
// evidence. Suspects are found cheaply, then dropped on trial.
import { scaleColumns, sliceColumns, subtract } from "../../linalg/arrange";
import { gram, multiply, outer, type Svd, symmetricEigen } from "../../linalg/dense";
import { svdOfProduct, truncate } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { filled, products, reciprocals, sum, times } from "../../linalg/vector";
import { REJECTING } from "../../solver/influence";
import { AXES, type AxisName, parameterCount, residualAlong } from "../problem";
import { facing, isThin, mostIsolated } from "./prune";
import { type Search, settle } from "./settle";
import { measure, rankOf, type State, typicalScale } from "./state";
import { fittedEntries } from "./verify";
import { levelsAlong, searchWeighting } from "./weighting";

/** A direction is suspect when its entries are kept this much less often than the best one's. */
const SUSPECT_SUPPORT = 0.15;

/** The fit less the one multiple of (left a)(right b)ᵀ that lowers its rank (Wedderburn). */
function without(fit: Svd, a: Float64Array, b: Float64Array): Svd | undefined {
  const rank = fit.values.length;
  const multiple = 1 / sum(products(products(a, b), reciprocals(fit.values)));
  if (!(Math.abs(multiple) < 1e3 * fit.values[0])) return undefined;
  const removed = outer(
    multiply(fit.left, new Matrix(rank, 1, a)),
    new Matrix(rank, 1, times(b, multiple)),
  );
  return truncate(
    svdOfProduct(subtract(scaleColumns(fit.left, fit.values), removed), fit.right),
    rank - 1,
  );
}

/** The mix of one factor's columns with the least weight on kept entries, given the other side's. */
function leastSupported(
  axis: AxisName,
  state: State,
  crossing: Float64Array,
): { mix: Float64Array; squares: Float64Array; support: number } {
  const { weight } = residualAlong(axis, state.task.problem, state.fit).regress({
    levels: levelsAlong(axis, searchWeighting(state)),
    influence: REJECTING,
    design: new Matrix(crossing.length, 0),
    weights: crossing,
  });
  const factor = facing(axis, state.fit).left;
  const { values, vectors } = symmetricEigen(gram(factor, weight));
  const mix = sliceColumns(vectors, values.length - 1, values.length);
  const squares = multiply(factor, mix).data.map((value) => value ** 2);
  return { mix: mix.data, squares, support: values[values.length - 1] / values[0] };
}

/** The direction of the fit with the least weight on kept entries, by alternating between sides. */
export function leastSupportedDirection(state: State): {
  left: Float64Array;
  right: Float64Array;
  support: number;
} {
  const { task } = state;
  let left = leastSupported("rows", state, filled(task.problem.data.columns, 1));
  let right = leastSupported("columns", state, left.squares);
  for (let round = 0; round < 3 && right.support < 0.7; round++) {
    left = leastSupported("rows", state, right.squares);
    right = leastSupported("columns", state, left.squares);
  }
  return { left: left.mix, right: right.mix, support: right.support };
}

function* suspects(state: State): Generator<Svd | undefined> {
  const { fit, task } = state;
  const { left, right, support } = leastSupportedDirection(state);
  if (support < SUSPECT_SUPPORT) yield without(fit, left, right);

  for (const axis of AXES) {
    const turned = facing(axis, fit);
    const { mix, direction } = mostIsolated(turned);
    if (task.problem[axis].basis || !isThin(direction.data)) continue;
    const weakest = products(mix, reciprocals(fit.values));
    const smaller = without(turned, products(weakest, fit.values), weakest);
    yield smaller && facing(axis, smaller);
  }
}

/** Whether no line, and hardly an entry, that fitted well has come to fit badly. */
function isNoWorse(before: State, after: State): boolean {
  const typical = typicalScale(before);
  const harmed = (axis: AxisName): boolean =>
    after.scales[axis].some(
      (scale, i) => scale > 3 * Math.max(before.scales[axis][i], before.typical[axis], typical),
    );
  const unfitted = fittedEntries(before) - fittedEntries(before, after.fit);
  return (
    typicalScale(after) <= 1.05 * typical &&
    !AXES.some(harmed) &&
    unfitted <= parameterCount(before.task.problem, 1)
  );
}

export function* withoutNeedless(state: State): Search<State | undefined> {
  if (rankOf(state) <= 1) return undefined;
  for (const fit of suspects(state)) {
    const smaller = fit && (yield* settle(measure(state.task, fit)));
    if (smaller && isNoWorse(state, smaller)) return smaller;
  }
  return undefined;
}
