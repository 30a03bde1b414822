// Which rows are outliers, of what kind, and because of which columns.
import { pickRows, scale, scaleColumns } from "../linalg/arrange";
import { standardise } from "../linalg/columns";
import { outer } from "../linalg/dense";
import { type Logs, undoLogarithms } from "../linalg/logarithms";
import { Matrix } from "../linalg/matrix";
import { blockEntries, copyOf, type Data, spans } from "../linalg/source";
import { allIndices, pick, reciprocals, sum, tabulate } from "../linalg/vector";
import {
  anomalyScoresIn,
  assessed,
  type Assessment,
  flagged,
  inOwnUnits,
  orthogonalDistancesOf,
  projectRows,
} from "./assess";
import { expectations } from "./misfit";
import { withKey } from "./block";
import { inLogarithms, logsFor } from "./preprocess";
import type { PrincipalData } from "./principal-format";

export const MOST_COLUMNS = 3;

/**
 * `orthogonal` is far from the subspace, `good-leverage` far along it, and `bad-leverage` both.
 * `cells` would be an ordinary row but for its bad cells.
 */
export type OutlierKind = "orthogonal" | "good-leverage" | "bad-leverage" | "cells";

export interface Culprit {
  readonly column: number;
  /** The column's, where the data was an array of objects. */
  readonly key?: string;
  /** Of the square of what flagged the row. */
  readonly share: number;
  /** What the row holds there, and what an ordinary row like it would. In the input's units. */
  readonly value: number;
  readonly expected: number;
}

export interface OutlierRow {
  /** From 0. */
  readonly row: number;
  readonly kind: OutlierKind;
  readonly anomalyScore: number;
  readonly scoreDistance: number;
  readonly orthogonalDistance: number;
  /** Up to three, largest share first. */
  readonly columns: readonly Culprit[];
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

export interface PcaRowScores extends RowScores {
  /** Larger for a stranger row. */
  readonly anomalyScores: Float64Array;
  readonly cutoffs: RowScores["cutoffs"] & { readonly anomaly: number };
  /** The rows of `outlierRows`, explained, strangest first. */
  outliers(): OutlierRow[];
}

/** Rows as they were given, and how they were taken to logarithms if they were. */
export interface Subjects {
  readonly given: Data;
  readonly logs?: Logs;
  readonly keys?: readonly string[];
}

function kindOf(model: PrincipalData, rows: Assessment, row: number): OutlierKind {
  const isFarOutside = orthogonalDistancesOf(model, rows)[row] > model.orthogonalCutoff;
  if (rows.scoreDistances[row] > model.scoreCutoff) {
    return isFarOutside ? "bad-leverage" : "good-leverage";
  }
  const hasBadCells = rows.keptCells[row] < rows.observed[row];
  return hasBadCells && rows.mendedDistances[row] <= model.orthogonalCutoff
    ? "cells"
    : "orthogonal";
}

function largestShares(contributions: Float64Array): Pick<Culprit, "column" | "share">[] {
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

/** For some rows: each cell's part in what flagged its row, and the value that was expected there. */
function blame(
  model: PrincipalData,
  cells: Matrix,
  rows: Assessment,
  indices: Uint32Array,
): Record<"terms" | "expected", Matrix> {
  const { unit, gains, loadings, variances } = inOwnUnits(model);
  const { oddness, anomalyCutoff = 1, center } = model;
  const orthogonal = orthogonalDistancesOf(model, rows);
  const centred = standardise(cells, allIndices(cells.rows), center, gains);
  const scores = scale(pickRows(rows.scores, indices), 1 / unit);
  const fitted = outer(scores, loadings);
  // The squared score distance is Σ xⱼ (V Λ⁻¹ t)ⱼ, which gives each column a term.
  const pulls = outer(scaleColumns(scores, reciprocals(variances)), loadings);
  const byFactors = oddness && rows.judged && expectations(oddness, cells, rows.judged, indices);

  const [terms, expected] = [0, 1].map(() => new Matrix(cells.rows, cells.columns));
  indices.forEach((row, k) => {
    const [x, fit, pull] = [centred.row(k), fitted.row(k), pulls.row(k)];
    if (byFactors && rows.judged.misfits[row] > anomalyCutoff ** 2) {
      terms.row(k).set(byFactors.deviations.row(k).map((each) => Math.min(each ** 2, 1e290)));
      expected.row(k).set(byFactors.expected.row(k));
    } else if (
      rows.scoreDistances[row] / model.scoreCutoff >
      orthogonal[row] / model.orthogonalCutoff
    ) {
      terms.row(k).set(tabulate(x.length, (j) => Math.max(x[j] * pull[j], 0) || 0));
      expected.row(k).set(center);
    } else {
      terms.row(k).set(tabulate(x.length, (j) => (x[j] - fit[j]) ** 2 || 0));
      expected.row(k).set(tabulate(x.length, (j) => center[j] + fit[j] / gains[j]));
    }
  });
  return { terms, expected };
}

function explain(
  model: PrincipalData,
  { given, logs, keys }: Subjects,
  rows: Assessment,
): OutlierRow[] {
  const [orthogonal, anomalies] = [
    orthogonalDistancesOf(model, rows),
    anomalyScoresIn(model, rows),
  ];
  const explainBlock = (indices: Uint32Array): OutlierRow[] => {
    const cells = copyOf(given, indices, allIndices(given.columns));
    const own = logs && {
      ...logs,
      sizes: pick(logs.sizes, indices),
      shifts: pick(logs.shifts, indices),
    };
    const { terms, expected } = blame(model, inLogarithms(cells, own) as Matrix, rows, indices);
    if (own) undoLogarithms(expected, own);
    return Array.from(indices, (row, k) => ({
      row,
      kind: kindOf(model, rows, row),
      anomalyScore: anomalies[row],
      scoreDistance: rows.scoreDistances[row],
      orthogonalDistance: orthogonal[row],
      columns: largestShares(terms.row(k)).map((each) => ({
        ...withKey(each, keys),
        value: cells.get(k, each.column),
        expected: expected.get(k, each.column),
      })),
    }));
  };

  const all = flagged(model, rows);
  return [...spans(all.length, blockEntries(given) / given.columns)]
    .flatMap((span) => explainBlock(all.subarray(...span)))
    .sort((a, b) => b.anomalyScore - a.anomalyScore);
}

export const verdicts = (
  model: PrincipalData,
  subjects: Subjects,
  rows: Assessment,
): PcaRowScores => ({
  anomalyScores: anomalyScoresIn(model, rows),
  scoreDistances: rows.scoreDistances,
  orthogonalDistances: orthogonalDistancesOf(model, rows),
  cutoffs: {
    score: model.scoreCutoff,
    orthogonal: model.orthogonalCutoff,
    anomaly: model.anomalyCutoff ?? 1,
  },
  outlierRows: [...flagged(model, rows)],
  outliers: () => explain(model, subjects, rows),
});

export function assessNewRows(
  model: PrincipalData,
  given: Data,
  keys?: readonly string[],
): [Subjects, Assessment] {
  const logs = logsFor(given, model);
  return [{ given, logs, keys }, assessed(model, projectRows(model, inLogarithms(given, logs)))];
}
