import { DecompositionModel } from "./decomposition";
import { fromJson, type ModelData } from "./format";
import { parseModel } from "./json";
import { PcaModel } from "./principal";
import { type PrincipalData, principalFromJson } from "./principal-format";

export type SavedModel = ModelData | PrincipalData;

export const isPrincipal = (saved: SavedModel): saved is PrincipalData => "deviations" in saved;

export function parseSaved(saved: unknown): SavedModel {
  const json = parseModel(saved);
  return json.kind === "decomposition" ? fromJson(json) : principalFromJson(json);
}

/** Reads what `JSON.stringify(model)` wrote, as text or already parsed. */
export function loadModel(saved: string | object): DecompositionModel | PcaModel {
  const data = parseSaved(saved);
  return isPrincipal(data) ? new PcaModel(data) : new DecompositionModel(data);
}
