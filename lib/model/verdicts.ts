// Which rows are outliers, of what kind, and because of which columns.
import { pickRows, scale, scaleColumns } from "../linalg/arrange";
import { standardise } from "../linalg/columns";
import { outer } from "../linalg/dense";
import type { Matrix, Values } from "../linalg/matrix";
import { indicesWhere, reciprocals, sum, tabulate } from "../linalg/vector";
import { type Assessment, flagged, inOwnUnits, orthogonalDistancesOf } from "./assess";
import type { RowScores } from "./decomposition";
import type { PrincipalData } from "./principal-format";

const MOST_COLUMNS = 3;
const BLOCK_ENTRIES = 1 << 18;

/**
 * `orthogonal` is far from the subspace, `good-leverage` far along it, and `bad-leverage` both.
 * `cells` would be an ordinary row but for its bad cells.
 */
export type OutlierKind = "orthogonal" | "good-leverage" | "bad-leverage" | "cells";

export interface OutlierRow {
  /** From 0. */
  readonly row: number;
  readonly kind: OutlierKind;
  readonly scoreDistance: number;
  readonly orthogonalDistance: number;
  /** Up to three, with each one's share of the square of the worse distance, largest first. */
  readonly columns: readonly { readonly column: number; readonly share: number }[];
}

export interface PcaRowScores extends RowScores {
  /** The rows of `outlierRows`, explained, farthest beyond a cutoff first. */
  outliers(): OutlierRow[];
}

export function farthestFirst(model: PrincipalData): (a: OutlierRow, b: OutlierRow) => number {
  const excess = ({ scoreDistance, orthogonalDistance }: OutlierRow): number =>
    Math.max(scoreDistance / model.scoreCutoff, orthogonalDistance / model.orthogonalCutoff);
  return (a, b) => excess(b) - excess(a);
}

function kindOf(model: PrincipalData, rows: Assessment, row: number): OutlierKind {
  const isFarOutside = orthogonalDistancesOf(model, rows)[row] > model.orthogonalCutoff;
  if (rows.scoreDistances[row] > model.scoreCutoff) {
    return isFarOutside ? "bad-leverage" : "good-leverage";
  }
  return rows.mendedDistances[row] > model.orthogonalCutoff ? "orthogonal" : "cells";
}

function largestShares(contributions: Float64Array): OutlierRow["columns"] {
  const total = sum(contributions);
  const columns: { column: number; share: number }[] = [];
  while (columns.length < MOST_COLUMNS) {
    const column = contributions.reduce(
      (best, value, j) => (value > contributions[best] ? j : best),
      0,
    );
    const share = contributions[column] / total;
    if (!(share > 0.1 * (columns.at(0)?.share ?? 0))) break;
    columns.push({ column, share });
    contributions[column] = 0;
  }
  return columns;
}

function explain(model: PrincipalData, data: Matrix<Values>, rows: Assessment): OutlierRow[] {
  const { unit, gains, loadings, variances } = inOwnUnits(model);
  const orthogonal = orthogonalDistancesOf(model, rows);
  const explainBlock = (indices: Uint32Array): OutlierRow[] => {
    const centred = standardise(data, indices, model.center, gains);
    const scores = scale(pickRows(rows.scores, indices), 1 / unit);
    const fitted = outer(scores, loadings);
    // The squared score distance is Σ xⱼ (V Λ⁻¹ t)ⱼ, which gives each column a term.
    const pulls = outer(scaleColumns(scores, reciprocals(variances)), loadings);
    return Array.from(indices, (row, k) => {
      const kind = kindOf(model, rows, row);
      const [x, fit, pull] = [centred.row(k), fitted.row(k), pulls.row(k)];
      const isFartherInside =
        rows.scoreDistances[row] / model.scoreCutoff > orthogonal[row] / model.orthogonalCutoff;
      const term = (j: number): number =>
        isFartherInside ? Math.max(x[j] * pull[j], 0) : (x[j] - fit[j]) ** 2;
      return {
        row,
        kind,
        scoreDistance: rows.scoreDistances[row],
        orthogonalDistance: orthogonal[row],
        columns: largestShares(tabulate(x.length, (j) => term(j) || 0)),
      };
    });
  };

  const all = flagged(model, rows);
  const height = Math.ceil(BLOCK_ENTRIES / data.columns);
  const starts = indicesWhere(all.length, (k) => k % height === 0);
  return Array.from(starts)
    .flatMap((start) => explainBlock(all.subarray(start, start + height)))
    .sort(farthestFirst(model));
}

export const verdicts = (
  model: PrincipalData,
  data: Matrix<Values>,
  rows: Assessment,
): PcaRowScores => ({
  scoreDistances: rows.scoreDistances,
  orthogonalDistances: orthogonalDistancesOf(model, rows),
  cutoffs: { score: model.scoreCutoff, orthogonal: model.orthogonalCutoff },
  outlierRows: [...flagged(model, rows)],
  outliers: () => explain(model, data, rows),
});
