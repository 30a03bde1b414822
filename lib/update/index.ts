// Updates a saved model of either kind.
import { stacked } from "../linalg/arrange";
import type { Matrix } from "../linalg/matrix";
import type { Data } from "../linalg/source";
import { PAST_ROWS } from "../model/factor/order";
import { lastRows } from "../model/factor/past";
import { inLogarithms, logsFor } from "../model/preprocess";
import { isPrincipal, type SavedModel } from "../model/saved";
import { continued } from "../model/series";
import { refuseFeatures, updatedDecomposition } from "./decomposition";
import { readied, updatedComponents } from "./principal";

export function requireUpdatable(model: SavedModel): void {
  if (isPrincipal(model)) readied(model);
  else refuseFeatures(model);
}

export const updated = (model: SavedModel, rows: Data, halfLife: number): SavedModel =>
  isPrincipal(model)
    ? updatedComponents(model, rows, halfLife)
    : updatedDecomposition(model, rows, halfLife);

/** It learns nothing, but a series now stands after these rows. */
export function advanced(model: SavedModel, rows: Matrix): SavedModel {
  if (isPrincipal(model)) return model;
  const { series, noisy, past } = model;
  const data = inLogarithms(rows, logsFor(rows, model)) as Matrix;
  if (series) return { ...model, series: continued(series, data).next };
  return noisy?.links
    ? { ...model, past: lastRows(past ? stacked(past, data) : data, PAST_ROWS) }
    : model;
}
