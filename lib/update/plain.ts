// A factor model for a fit that has none: an exact one, one by a published method, or one of format 1.
import { scaleColumns, scaleRows, sliceRows, transpose } from "../linalg/arrange";
import { asColumn } from "../linalg/columns";
import { multiply, solve } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { median } from "../linalg/statistics";
import { filled, products, tabulate } from "../linalg/vector";
import { finiteGain } from "../solver/units";
import type { FactorModel } from "../model/factor/model";
import { FIRST } from "../model/factor/start";
import type { ModelData } from "../model/format";
import { withLoadings } from "./absorb";
import { FAINTEST } from "./review";

/** A squared singular value is the number of rows times the mean square of its scores. */
export function rowsFitted({
  rowCount,
  singularValues,
  scoreCenter,
  scoreDeviations,
}: ModelData): number {
  const each = singularValues.map(
    (value, k) => (value / Math.hypot(scoreCenter[k], scoreDeviations[k])) ** 2,
  );
  return rowCount ?? Math.max(median(each.filter(Number.isFinite)) || 1, 1);
}

/** The components as columns, with the accuracy that `columnFactor` has in the smallest columns. */
function basisOf({ components, columnFactor }: ModelData): Matrix {
  if (columnFactor.columns === 0) return columnFactor;
  const toScores = multiply(sliceRows(components, 0, columnFactor.columns), columnFactor);
  return transpose(solve(transpose(toScores), transpose(columnFactor)));
}

export function asFactorModel(plain: ModelData): FactorModel {
  const { singularValues, columnNoise, precision } = plain;
  const [basis, rows, columns] = [basisOf(plain), rowsFitted(plain), columnNoise.length];
  const rank = basis.columns;
  // A score that most rows lack has no robust spread.
  const deviations = tabulate(
    rank,
    (k) => plain.scoreDeviations[k] || singularValues[k] / Math.sqrt(rows),
  );
  const medians = multiply(basis, asColumn(plain.scoreCenter.slice(0, rank))).data;
  const raw = scaleColumns(basis, deviations);
  const gains = tabulate(columns, (j) =>
    finiteGain(1 / Math.hypot(...raw.row(j), columnNoise[j], (precision / FAINTEST) * medians[j])),
  );
  const loadings = scaleRows(raw, gains);
  const noise = products(columnNoise, gains).map((size) => Math.max(size, FAINTEST) ** 2);
  const [none, all] = [new Float64Array(columns), filled(columns, 1)];
  return {
    ...withLoadings({ gains, medians, noise, centres: products(medians, gains) }, loadings),
    ...{
      steps: none,
      unsigned: none,
      indicators: none,
      tied: none,
      powers: none,
      bulks: all,
      sizes: all,
    },
    information: noise.map((variance) => rows / variance),
    tails: filled(columns, FIRST.tail),
    errorShares: filled(columns, FIRST.errorShare),
    rowFreedom: columns,
    usualSquare: 1,
    lowest: medians,
    highest: medians,
  };
}
