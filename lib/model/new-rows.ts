// Applies a saved decomposition to new rows.
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import type { Data } from "../linalg/source";
import { factorJudge, stretchOf } from "./factor/forecast";
import { inferRows } from "./factor/infer";
import { areLinksBorneOut } from "./factor/order";
import { leftFactor } from "./factor/rows";
import { fitRows } from "./fit-rows";
import type { ModelData } from "./format";
import { type Judge, plainJudge } from "./judge";
import { Parts } from "./parts";
import { inLogarithms, logsFor } from "./preprocess";

export interface NewRows {
  /** The low-rank part is left · columnFactorᵀ. */
  readonly left: Matrix;
  /** The size of each row's residuals, its errors aside, as a multiple of what the model expects. */
  readonly misfit: Float64Array;
  parts(): Parts;
}

export function fitNewRows(model: ModelData, given: Data, keys?: readonly string[]): NewRows {
  const { columnFactor: right, columnNoise, cutoff, noisy } = model;
  const logs = logsFor(given, model);
  const data = inLogarithms(given, logs);
  const judgedBy = (left: Matrix, judge: Judge): Parts =>
    new Parts(given, { left, right, judge, cutoff, logs, keys });
  if (!noisy) {
    const { left, noise, misfit } = fitRows(model, data);
    const levels = { lines: noise, positions: columnNoise };
    return { left, misfit, parts: () => judgedBy(left, plainJudge(left, right, levels)) };
  }

  const observed = countObserved(data, "data").lines;
  const rows = { ...inferRows(noisy, data, observed), regresses: true };
  const left = leftFactor(noisy, rows.scores, observed);
  const parts = (): Parts => {
    // New rows may come in any order, whatever the fitted ones did.
    const isOrdered = noisy.links && areLinksBorneOut(...stretchOf(noisy, data, rows), noisy.links);
    return judgedBy(left, factorJudge(isOrdered ? noisy : { ...noisy, links: undefined }, rows));
  };
  return { left, misfit: rows.misfit, parts };
}
