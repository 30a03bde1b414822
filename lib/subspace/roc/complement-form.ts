// Algorithm 1 as printed: descent on V⊥ itself, for outliers in rows or in entries.
import { scaleRows, squaredRowNorms, subtract } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { inner, multiply } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import { Residual } from "../../linalg/residual";
import { dot, filled, products, reciprocals } from "../../linalg/vector";
import { completed, scoresOn } from "../../model/subspace";
import { minimiseOnStiefel, type Objective } from "../../solver/stiefel";
import { anchorGains, descentOn, type Form, type Iterate, THRESHOLD_ROUNDS } from "./form";
import { entryMerit, rowMerit } from "./merit";
import { complementOf } from "./setting";

/** ½ ‖X V⊥ − J‖², for J = 1μᵀ + S. */
export const misfitTo =
  (data: Matrix, target: Matrix): Objective =>
  (basis) => {
    const residual = subtract(multiply(data, basis), target);
    return { cost: dot(residual.data, residual.data) / 2, gradient: () => inner(data, residual) };
  };

/** @param width The columns of V⊥. */
export function complementForm(data: Matrix, width: number, outliers: "rows" | "entries"): Form {
  const byRows = outliers === "rows";
  const gainsFor = anchorGains(data);
  const sizesOf = (residual: Matrix): Float64Array =>
    byRows ? squaredRowNorms(residual).map(Math.sqrt) : residual.data.map(Math.abs);
  /** The residual less S. */
  const weighted = (residual: Matrix, weights: Float64Array): Matrix =>
    byRows
      ? scaleRows(residual, weights)
      : new Matrix(data.rows, width, products(residual.data, weights));

  /** μ at the fixed point of the paper's loop for these weights. */
  function recentre(residual: Matrix, { basis, center, weights }: Iterate): Float64Array {
    const ones = asColumn(filled(data.rows, 1));
    const totals = inner(ones, new Matrix(data.rows, byRows ? 1 : width, weights)).data;
    const means = inner(ones, weighted(residual, weights)).data.map(
      (total, k) => total / totals[byRows ? 0 : k] || 0,
    );
    return multiply(basis, asColumn(means)).data.map((shift, j) => center[j] + shift);
  }

  return {
    shape: [data.columns, width],
    freedom: byRows ? width : 1,
    count: byRows ? data.rows : data.rows * width,
    screen(basis, from, sparsity, iteration) {
      for (let round = 1, center = from; ; round++) {
        const residual = scoresOn(data, { center, loadings: basis });
        const sizes = sizesOf(residual);
        const iterate = { basis, center, sizes, ...sparsity(sizes, iteration) };
        if (round === THRESHOLD_ROUNDS) return iterate;
        center = recentre(residual, iterate);
      }
    },
    merit: (iterate) =>
      byRows ? rowMerit(data, complementOf(iterate.basis), iterate) : entryMerit(data, iterate),
    turn({ basis, center, weights }) {
      const left = weighted(scoresOn(data, { center, loadings: basis }), weights);
      const gains = byRows ? gainsFor(weights).map((gain) => gain || 1) : filled(data.rows, 1);
      const pulledIn = completed(Residual.of(data).withLines({ gains }));
      const target = subtract(multiply(pulledIn, basis), scaleRows(left, reciprocals(gains)));
      return minimiseOnStiefel(basis, misfitTo(pulledIn, target), descentOn(data));
    },
  };
}
