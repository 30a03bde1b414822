// For outliers in rows the loss depends on V⊥ only through its span, so the same descent can run on
// the principal subspace V: O(npr) a step in place of O(np²).
import { add, scale, scaleRows } from "../../linalg/arrange";
import { asColumn, weightedMean } from "../../linalg/columns";
import { gram, inner, multiply } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { dot, sum } from "../../linalg/vector";
import { project, scoresOn } from "../../model/subspace";
import { minimiseOnStiefel, type Objective } from "../../solver/stiefel";
import { anchorGains, descentOn, type Form, type Iterate, THRESHOLD_ROUNDS } from "./form";
import { rowMerit } from "./merit";

/**
 * ½ Σ w ‖outside‖², up to a constant. With S held fixed, the share 1 − w of each row stays at its
 * projection on the current subspace. That keeps the steps short, and a cluster from being absorbed.
 */
export function anchoredLoss(
  data: Matrix,
  { basis: current, center, weights }: Iterate,
  gains: Float64Array,
): Objective {
  const currentScores = scoresOn(data, { center, loadings: current });
  const held = weights.map((weight, i) => gains[i] ** 2 - weight);
  const anchors = gram(currentScores, held);
  return (basis) => {
    const scores = scoresOn(data, { center, loadings: basis });
    const weighted = scaleRows(scores, weights);
    const overlap = inner(current, basis);
    const pull = multiply(anchors, overlap);
    return {
      cost: -(dot(weighted.data, scores.data) + dot(pull.data, overlap.data)) / 2,
      gradient() {
        const totals = inner(asColumn(weights), scores);
        const ofRows = add(inner(data, weighted), multiply(asColumn(center), totals), -1);
        return scale(add(ofRows, multiply(current, pull)), -1);
      },
    };
  };
}

export function principalForm(data: Matrix, rank: number): Form {
  const gainsFor = anchorGains(data);
  return {
    shape: [data.columns, rank],
    freedom: data.columns - rank,
    count: data.rows,
    screen(basis, from, sparsity, iteration) {
      for (let round = 1, center = from; ; round++) {
        const sizes = project(data, { center, loadings: basis }).outside.map(Math.sqrt);
        const found = sparsity(sizes, iteration);
        if (round === THRESHOLD_ROUNDS || sum(found.weights) === 0) {
          return { basis, center, sizes, ...found };
        }
        center = weightedMean(data, found.weights);
      }
    },
    merit: (iterate) => rowMerit(data, iterate.basis, iterate),
    turn: (iterate) =>
      minimiseOnStiefel(
        iterate.basis,
        anchoredLoss(data, iterate, gainsFor(iterate.weights)),
        descentOn(data),
      ),
  };
}
