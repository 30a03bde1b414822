import { isPrincipal, parseSaved } from "../model/saved";
import { DecompositionModel } from "./decomposition-model";
import { PcaModel } from "./pca-model";

/** Reads what `JSON.stringify(model)` wrote, as text or already parsed. */
export function loadModel(saved: string | object): DecompositionModel | PcaModel {
  const data = parseSaved(saved);
  return isPrincipal(data) ? new PcaModel(data) : new DecompositionModel(data);
}
