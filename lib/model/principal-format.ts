// The saved form of a model of principal components.
import type { Matrix } from "../linalg/matrix";
import { norm } from "../linalg/vector";
import {
  invalid,
  type ModelJson,
  readLabels,
  readMatrix,
  readScale,
  readSize,
  readText,
  readVector,
} from "./json";

/** All but the centre and the scales describe (row − center) / scales. */
export interface PrincipalData {
  /** Of the file that it was read from. */
  readonly formatVersion?: number;
  readonly method: string;
  /** The header of the file that was fitted, where it had one. */
  readonly columnLabels?: readonly string[];
  readonly center: Float64Array;
  readonly scales: Float64Array;
  readonly components: Matrix;
  /** Of the scores. Their squares could overflow. */
  readonly deviations: Float64Array;
  /** The standard deviation in each direction outside the subspace. */
  readonly noise: number;
  readonly cellNoise: Float64Array;
  /** A distance that counts as zero. */
  readonly precision: number;
  readonly scoreCutoff: number;
  readonly orthogonalCutoff: number;
  /** Most fitted rows had bad cells, so such cells do not count towards a row's distance. */
  readonly ignoresBadCells: boolean;
}

/** Each variance, and its share of the total over all the columns. */
export function variancesOf(
  model: PrincipalData,
): Record<"variances" | "explainedVarianceRatio", Float64Array> {
  const { deviations, noise, center } = model;
  const total = Math.hypot(norm(deviations), noise * Math.sqrt(center.length - deviations.length));
  return {
    variances: deviations.map((deviation) => deviation ** 2),
    explainedVarianceRatio: deviations.map((deviation) => (deviation / total) ** 2 || 0),
  };
}

export function principalFromJson(json: ModelJson): PrincipalData {
  const deviations = readVector(json, "deviations", undefined, readSize);
  const center = readVector(json, "center", undefined);
  const [rank, columns] = [deviations.length, center.length];
  if (rank < 1 || rank >= columns) {
    throw invalid("deviations", `an array of from 1 to ${columns - 1}`, json.deviations);
  }
  if (typeof json.ignoresBadCells !== "boolean") {
    throw invalid("ignoresBadCells", "true or false", json.ignoresBadCells);
  }
  return {
    formatVersion: json.formatVersion,
    method: readText(json.method, "method"),
    columnLabels: readLabels(json, "columnLabels", columns),
    center,
    scales: readVector(json, "scales", columns, readScale),
    components: readMatrix(json.components, "components", rank, columns),
    deviations,
    noise: readSize(json.noise, "noise"),
    cellNoise: readVector(json, "cellNoise", columns, readScale),
    precision: readScale(json.precision, "precision"),
    scoreCutoff: readScale(json.scoreCutoff, "scoreCutoff"),
    orthogonalCutoff: readSize(json.orthogonalCutoff, "orthogonalCutoff"),
    ignoresBadCells: json.ignoresBadCells,
  };
}
