import { RpcaError } from "../errors";
import { multiply, outer } from "../linalg/dense";
import { type MatrixLike, requireCount, toFiniteMatrix, toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { chiSquareQuantile } from "../linalg/statistics";
import { filled, indicesWhere, norm, tabulate } from "../linalg/vector";
import { ANYTHING, checkOptions } from "../solver/options";
import { lineBudget, scaleError } from "../solver/scale";
import { fitRows } from "./fit-rows";
import { fromJson, type ModelData, type ModelJson, toJson } from "./format";
import { type Outlier, Parts } from "./parts";

export interface Split {
  readonly lowRank: Matrix;
  readonly sparse: Matrix;
  /** The nonzero entries of `sparse`, strongest first. */
  outliers(): Outlier[];
}

export interface RowScores {
  /** How far each row lies from the centre of the fitted rows, within the subspace. */
  readonly scoreDistances: Float64Array;
  /** How far each row lies from the subspace, its gross errors aside, in units of the noise. */
  readonly orthogonalDistances: Float64Array;
  readonly cutoffs: { readonly score: number; readonly orthogonal: number };
  /** The rows beyond either cutoff, from 0. */
  readonly outlierRows: number[];
}

export interface NewFeatures {
  readonly rowFeatures?: MatrixLike;
  readonly columnFeatures?: MatrixLike;
}

/** What `decompose` learned, for use on new rows. Their bad and missing entries do not sway it. */
export class DecompositionModel {
  readonly method: string;
  readonly rank: number;
  readonly columns: number;
  readonly #data: ModelData;

  /** @internal */
  constructor(data: ModelData) {
    this.method = data.method;
    this.rank = data.components.rows;
    this.columns = data.components.columns;
    this.#data = data;
  }

  /** The scores of new rows: rows × rank. */
  transform(rows: MatrixLike): Matrix {
    return this.#scores(fitRows(this.#data, this.#read(rows)).left);
  }

  /** The rows that have these scores. */
  inverseTransform(scores: MatrixLike): Matrix {
    const matrix = toFiniteMatrix(scores, "scores");
    requireCount("scores", matrix.columns, this.rank, "columns, one for each component");
    return multiply(matrix, this.#data.components);
  }

  /** The low-rank and sparse parts of new rows. */
  split(rows: MatrixLike): Split {
    const data = this.#read(rows);
    const { columnFactor, columnNoise } = this.#data;
    const { left, noise } = fitRows(this.#data, data);
    const parts = new Parts(data, left, columnFactor, { lines: noise, positions: columnNoise });
    return { lowRank: parts.lowRank(), sparse: parts.sparse(), outliers: () => parts.outliers() };
  }

  /** How unlike the fitted rows each new row is, as a whole. */
  score(rows: MatrixLike): RowScores {
    const { scoreCenter, scoreDeviations, singularValues, precision, rowNoiseSpread } = this.#data;
    const { left, misfit } = fitRows(this.#data, this.#read(rows));
    const scores = this.#scores(left);
    const leastDeviation = precision * singularValues[0] || Number.MIN_VALUE;
    const scoreDistances = tabulate(scores.rows, (i) =>
      norm(
        scores
          .row(i)
          .map(
            (score, k) => (score - scoreCenter[k]) / Math.max(scoreDeviations[k], leastDeviation),
          ),
      ),
    );
    const error = scaleError(lineBudget(filled(1, this.columns), this.rank), 0);
    const cutoffs = {
      score: Math.sqrt(chiSquareQuantile(0.975, this.rank)),
      orthogonal: rowNoiseSpread * Math.exp(2 * error),
    };
    const beyond = (i: number): boolean =>
      scoreDistances[i] > cutoffs.score || misfit[i] > cutoffs.orthogonal;
    return {
      scoreDistances,
      orthogonalDistances: misfit,
      cutoffs,
      outlierRows: [...indicesWhere(scores.rows, beyond)],
    };
  }

  /** The low-rank part for rows or columns known only by their features. A side left out is as fitted. */
  predict(features: NewFeatures): Matrix {
    checkOptions(features, { rowFeatures: ANYTHING, columnFeatures: ANYTHING }, "predict");
    const { rowFactor, columnFactor, rowCoefficients, columnCoefficients } = this.#data;
    const right =
      factorFrom("columnFeatures", features.columnFeatures, columnCoefficients) ?? columnFactor;
    const left = factorFrom("rowFeatures", features.rowFeatures, rowCoefficients) ?? rowFactor;
    if (left) return outer(left, right);
    throw new RpcaError(
      "RPCA_INVALID_INPUT",
      "predict: expected rowFeatures or columnFeatures, as given to the fit, got neither",
    );
  }

  toJSON(): ModelJson {
    return toJson(this.#data);
  }

  #read(rows: MatrixLike): Matrix<Values> {
    const data = toNonEmptyMatrix(rows, "data");
    requireCount("data", data.columns, this.columns, "columns, as the model has");
    return data;
  }

  #scores(left: Matrix): Matrix {
    return outer(left, multiply(this.#data.components, this.#data.columnFactor));
  }
}

function factorFrom(
  name: string,
  given: MatrixLike | undefined,
  coefficients: Matrix | undefined,
): Matrix | undefined {
  if (given === undefined) return undefined;
  if (!coefficients) {
    throw new RpcaError("RPCA_INVALID_INPUT", `${name}: the model was fitted without them`);
  }
  const features = toFiniteMatrix(given, name);
  requireCount(name, features.columns, coefficients.rows, "columns, as in the fit");
  return multiply(features, coefficients);
}

/** Reads what `JSON.stringify(model)` wrote, as text or already parsed. */
export const loadModel = (saved: string | object): DecompositionModel =>
  new DecompositionModel(fromJson(saved));
