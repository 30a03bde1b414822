// The low-rank part that a factor model stands for.
import { scaleRows, sideBySide, sliceColumns } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { multiply, svd } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { reciprocals } from "../../linalg/vector";
import type { FactorModel } from "./model";

/** Over so many rows, (scores, 1) · whiten is orthonormal, and that times restoreᵀ is (scores, 1) again. */
interface Scatter {
  readonly rows: number;
  readonly whiten: Matrix;
  readonly restore: Matrix;
}

/**
 * L's factors are (scores, 1) · mix and `right`. It leaves out the directions that noise could have
 * made, so centres that the loadings can express take no component.
 */
export function lowRankPart(
  model: FactorModel,
  { rows, whiten, restore }: Scatter,
  rank = Infinity,
): { mix: Matrix; right: Matrix } {
  const both = sideBySide(model.loadings, asColumn(model.centres));
  const onWhite = multiply(both, restore);
  const precisions = model.information.map((each) => Math.sqrt(each / rows));
  const { values, right: axes } = svd(scaleRows(onWhite, precisions));
  // The edges of chance for the centres, and for a component.
  const chance = Math.max(Math.sqrt(both.rows) + 3, 1.2 * (both.rows * rows) ** 0.25);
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
