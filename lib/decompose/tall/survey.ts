// One pass that holds a sample's model against every row of the file.
import { stacked, transpose } from "../../linalg/arrange";
import { madSpreads } from "../../linalg/columns";
import { multiply, outer, qr } from "../../linalg/dense";
import { countObserved } from "../../linalg/entries";
import { svdOfProduct, withPositiveLeads } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import type { Data, Source } from "../../linalg/source";
import { indicesFrom, tabulate } from "../../linalg/vector";
import { inferRows } from "../../model/factor/infer";
import { leftFactor, lostRows } from "../../model/factor/rows";
import type { ModelData } from "../../model/format";
import { fitNewRows, type NewRows } from "../../model/new-rows";
import { inLogarithms, logsFor } from "../../model/preprocess";
import { stretchesOf, withRows } from "./stretches";

export interface Survey {
  /** R in the QR of the whole left factor. Its Gram matrix would lose the weak components. */
  readonly triangle: Matrix;
  /** Of each row, as a multiple of what the model expects. Infinite where it is all error. */
  readonly misfit: Float32Array;
}

/** A misfit leaves out a row's errors, so it hides a row in which the factor model rejects most cells. */
function judged(model: ModelData, given: Data): Pick<NewRows, "left" | "misfit"> {
  const { noisy } = model;
  if (!noisy) return fitNewRows(model, given);
  const data = inLogarithms(given, logsFor(given, model));
  const observed = countObserved(data, "data").lines;
  const rows = inferRows(noisy, data, observed);
  const { scores, misfit } = rows;
  for (const row of lostRows(noisy, rows, { ...rows, squares: misfit })) misfit[row] = Infinity;
  return { left: leftFactor(noisy, scores, observed), misfit };
}

export function survey(model: ModelData, data: Source): Survey {
  const rank = model.columnFactor.columns;
  let triangle = new Matrix(rank, rank);
  const misfit = new Float32Array(data.rows);
  for (const span of stretchesOf(data)) {
    const fit = withRows(data, indicesFrom(...span), (part) => judged(model, part));
    misfit.set(fit.misfit, span[0]);
    if (rank > 0) triangle = qr(stacked(triangle, fit.left)).r;
  }
  return { triangle, misfit };
}

export const scoresOf = ({ components, columnFactor }: ModelData, left: Matrix): Matrix =>
  outer(left, multiply(components, columnFactor));

/** The model with the principal axes of all the rows. `left` is the sample's factor. */
export function withAxesOfAll(model: ModelData, { triangle }: Survey, left: Matrix): ModelData {
  if (triangle.rows === 0) return model;
  const { values, right } = withPositiveLeads(svdOfProduct(triangle, model.columnFactor));
  // The axes turn within their span, so any that pad it to the rank asked for stay as they are.
  const { rows, columns, data } = model.components;
  const components = new Matrix(rows, columns, data.slice());
  components.data.set(transpose(right).data);
  const turned = { ...model, components, singularValues: tabulate(rows, (k) => values[k] ?? 0) };
  const { centers, sizes } = madSpreads(scoresOf(turned, left));
  return { ...turned, scoreCenter: centers, scoreDeviations: sizes };
}
