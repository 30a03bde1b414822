// A fit can settle without the rows that have some sparse column. It then knows nothing of that
// column, so they look like outliers for good.
import { pickRows } from "../../linalg/arrange";
import { countObserved } from "../../linalg/entries";
import { median } from "../../linalg/statistics";
import { indicesWhere, sum } from "../../linalg/vector";
import { pickOf, type Rows } from "../../model/mend";
import { type Fit, mendIfCommon } from "./fit";

/** A column is neglected when its rows are kept at under this part of the rate of all rows. */
const NEGLECTED = 0.5;
/** Fewer rows than this can all be outliers by chance. */
const LEAST_ENTRIES = 8;
/** In squared distance. A fit to a few of the rows suits the others less well, but not by this much. */
const MOST_WORSENING = 3;

/** The columns whose rows were mostly left out, fullest first. */
export function neglectedColumns({ data, observed }: Rows, kept: Uint32Array): Uint32Array {
  if (sum(observed) === data.data.length) return new Uint32Array(0);
  const counts = countObserved(data, "data").positions;
  const keptCounts = countObserved(pickRows(data, kept), "data").positions;
  const least = (NEGLECTED * kept.length) / data.rows;
  return indicesWhere(
    data.columns,
    (j) => counts[j] >= LEAST_ENTRIES && keptCounts[j] < least * counts[j],
  ).sort((a, b) => counts[b] - counts[a]);
}

export const rowsHaving = ({ data }: Rows, column: number): Uint32Array =>
  indicesWhere(data.rows, (i) => !Number.isNaN(data.get(i, column)));

/** Whether `other` describes the rows that `fit` kept too, as a fit to true outliers would not. */
export function alsoSuits(rows: Rows, fit: Fit, other: Fit, floor: number): boolean {
  const kept = pickOf(rows, fit.kept);
  const misfit = (model: Fit): number => median(mendIfCommon(kept, model).outside);
  return misfit(other) <= Math.max(MOST_WORSENING * misfit(fit), floor ** 2);
}
