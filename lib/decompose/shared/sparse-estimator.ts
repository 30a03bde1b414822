import { Residual } from "../../linalg/residual";
import { filled } from "../../linalg/vector";
import { type Thresholding } from "./core";

/** T: an entry goes to S only if it is among the largest `share` of both its row and its column. */
export function sparseEstimator(byRows: Residual, share: number): Thresholding {
  // The largest entry that stays is the one just below the share.
  const cuts = (lines: Residual): Float64Array =>
    lines.select(filled(lines.lineCount, Math.max(1 - share - 1e-9, 0)));
  return {
    levels: { lines: cuts(byRows), positions: cuts(byRows.turned()) },
    influence: { clip: 1, reject: 1, levelsAreCuts: true },
  };
}
