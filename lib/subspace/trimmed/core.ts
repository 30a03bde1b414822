// Scattered outliers in few columns pass for a heavy tail, and widen the model that should find them.
// A search that survives half of the rows tells the two apart: a tail goes on from the core, and outliers do not.
import { pickRows, squaredRowNorms } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { inner } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { chiSquareQuantile, median } from "../../linalg/statistics";
import { indicesWhere, norm, sum } from "../../linalg/vector";
import { scoresOn, squaredScoreDistances } from "../../model/subspace";
import type { Components } from "../estimate";
import { principalAxes } from "../shared/axes";
import { floored } from "../shared/cutoffs";
import { mcd } from "../shared/mcd";
import { whitening } from "./groups";
import { flattestDirections, majoritiesIn } from "./splits";

/** Of the spread of all the rows: a core that is tighter than this is exact. */
const FLOOR = 1e-4;
const WITHIN = 0.9999;
/** In multiples of the core's radius: how far out the other rows must typically be. */
const FAR = 1.6;
const BEYOND_DOUBT = 30;
const MOST_ROWS = 0.8;
/** Of the rows in a second shell around the core: how many the first may hold. */
const THINNING = 0.8;

/** The squared distance that this share of a Gaussian's rows stay within, by a fit to `count` others. */
const reach = (share: number, dimensions: number, count: number): number =>
  count * Math.expm1(chiSquareQuantile(share, dimensions) / Math.max(count - dimensions, 1));

const logVolume = ({ variances }: Components): number =>
  sum(floored(variances, FLOOR).map(Math.log));

/** By the test of Móri, Rohatgi and Székely. */
function isSkewed(data: Matrix): boolean {
  const white = scoresOn(data, whitening(data));
  const lean = norm(inner(white, asColumn(squaredRowNorms(white))).data);
  return (
    lean ** 2 / (2 * (white.columns + 2) * white.rows) > chiSquareQuantile(WITHIN, white.columns)
  );
}

/** The rows of one Gaussian, at least `fewest` of them, if the others lie clearly outside it. */
export function gaussianCore(
  data: Matrix,
  fewest: number,
  random: Random,
): Uint32Array | undefined {
  const white = scoresOn(data, whitening(data));
  const { rows, columns } = white;
  const size = Math.max((rows + columns + 1) >> 1, Math.ceil(fewest));
  if (columns === 0 || size >= rows || size <= columns) return undefined;
  const squaresUnder = (fit: Components): Float64Array =>
    squaredScoreDistances(scoresOn(white, fit), floored(fit.variances, FLOOR));
  const fitTo = (some: Uint32Array): Components =>
    principalAxes(white, some, Infinity).leading(columns);
  // Where a cluster is nearly half of the rows, every small subset may hold some of it.
  const halves = majoritiesIn(white, random, flattestDirections(white)).filter(
    (half) => half.length >= size,
  );
  const [tightest] = [mcd(white, size, { floor: FLOOR, random }), ...halves.map(fitTo)].sort(
    (a, b) => logVolume(a) - logVolume(b),
  );
  const first = squaresUnder(tightest);
  const radius = reach(0.999, columns, size);
  const near = indicesWhere(rows, (i) => first[i] <= radius);
  const squares = squaresUnder(fitTo(near));

  const cut = reach(WITHIN, columns, near.length);
  const core = indicesWhere(rows, (i) => squares[i] <= cut);
  const between = (low: number, high: number): number =>
    squares.filter((square) => square > low && square <= high).length;
  // A tail has more rows just beyond the Gaussian's edge than further out.
  const usual = 0.025 * core.length;
  const surplus =
    between(reach(0.975, columns, near.length), 1.5 * cut) - usual - 2.5 * Math.sqrt(usual);
  const isTail = surplus > THINNING * between(1.5 * cut, 4 * cut);
  const distance = Math.sqrt(median(squares.filter((square) => square > cut)) / cut);
  if (isTail || !(distance > FAR) || core.length < size || core.length > 0.98 * rows) {
    return undefined;
  }
  // A skewed core may be one natural group among several, unless it is exact or nearly everything.
  const isPlain = distance > BEYOND_DOUBT || core.length > MOST_ROWS * rows;
  return isPlain || !isSkewed(pickRows(white, core)) ? core : undefined;
}
