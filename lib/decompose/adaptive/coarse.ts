// Ratings and small counts take so few values that most residuals can be exactly zero by chance.
// Medians then mistake the ordinary steps of ±1 for outliers.
import { sampleNonzeroSizes } from "../../linalg/entries";
import { plainSide, Residual } from "../../linalg/residual";
import { entryCount } from "../../linalg/source";
import { quantile } from "../../linalg/statistics";
import { filled, sum } from "../../linalg/vector";
import { countKept, type Estimate } from "../estimate";
import type { Problem } from "../problem";

/** What the noise in such data is at least; rounding alone gives 0.29. */
export const COARSE_NOISE = 0.4;
const LARGEST_SMALL = 10;
/** The share of small outliers that is too many to believe, in an exact fit and in a noisy one. */
const TOO_MANY = { exact: 0.12, noisy: 0.003 };

/** Whether the data is small whole numbers, of which the estimate lists too many as just off. */
export function hasMistakenSteps({ data, rows }: Problem, estimate: Estimate): boolean {
  const sizes = sampleNonzeroSizes(data, 255);
  if (!sizes.every(Number.isInteger) || !(quantile(sizes, 0.8) <= LARGEST_SMALL)) return false;
  const residual = new Residual(data, plainSide(estimate.left), plainSide(estimate.right));
  const inNoise = countKept(data, estimate);
  const inSteps = residual.tally({
    lines: filled(data.rows, 2.5),
    positions: filled(data.columns, 1),
  });
  const share =
    sum(inSteps.lines.map((count, i) => Math.max(count - inNoise.lines[i], 0))) /
    sum(rows.observed);
  return (
    share > (estimate.stopReason === "exact" ? TOO_MANY.exact : TOO_MANY.noisy) &&
    entryCount(data) >= 200
  );
}
