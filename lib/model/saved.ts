// A saved model of either kind, as plain data.
import { fromJson, type ModelData } from "./format";
import { parseModel } from "./json";
import { type PrincipalData, principalFromJson } from "./principal-format";

export type SavedModel = ModelData | PrincipalData;

export const isPrincipal = (saved: SavedModel): saved is PrincipalData => "deviations" in saved;

export function parseSaved(saved: unknown): SavedModel {
  const json = parseModel(saved);
  return json.kind === "decomposition" ? fromJson(json) : principalFromJson(json);
}
