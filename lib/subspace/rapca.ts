// RAPCA: Hubert, Rousseeuw and Verboven (2002). Each component is the direction, among those from
// the centre through a row, along which the rows have the largest Qn.
import { pickRows, sideBySide, squaredRowNorms } from "../linalg/arrange";
import { asColumn, qnSpreads } from "../linalg/columns";
import { outer, qr } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import { tabulate } from "../linalg/vector";
import { residualsOf, scoresOn } from "../model/subspace";
import type { Estimate, Problem } from "./estimate";
import { medianCutoff, withCutoff } from "./shared/cutoffs";
import { spatialMedian } from "./shared/median";
import { inOrder } from "./shared/order";

/** The work grows with the square of the rows, so large data is sampled. */
const MOST_DIRECTIONS = 1000;
const MOST_MEASURED_ROWS = 2000;

export function rapca({ data, rank, floor, random, confidence }: Problem): Estimate {
  const center = spatialMedian(data);
  const measured = pickRows(data, random.sample(data.rows, MOST_MEASURED_ROWS));
  const through = pickRows(data, random.sample(data.rows, MOST_DIRECTIONS));

  let loadings = new Matrix(data.columns, 0);
  for (let k = 0; k < rank; k++) {
    // The paper reflects each component onto an axis and drops that. Projecting it out of the
    // directions leaves the same distances, with no rotation of the data.
    const directions = residualsOf(through, { center, loadings });
    const lengths = squaredRowNorms(directions).map(Math.sqrt);
    const { sizes } = qnSpreads(outer(measured, directions));
    const merits = tabulate(sizes.length, (i) => (lengths[i] > floor ? sizes[i] / lengths[i] : -1));
    const best = directions.row(merits.indexOf(Math.max(...merits)));
    loadings = qr(sideBySide(loadings, asColumn(best))).q;
  }
  const variances = qnSpreads(scoresOn(data, { center, loadings })).sizes.map((size) => size ** 2);
  return withCutoff(data, inOrder({ center, loadings, variances }, rank), medianCutoff(confidence));
}
