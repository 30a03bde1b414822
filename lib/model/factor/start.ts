// A first factor model, from the robust search's fit.
import { affineGram } from "../../linalg/affine";
import { scaleRows, squaredRowNorms } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { Matrix } from "../../linalg/matrix";
import { clamp, median } from "../../linalg/statistics";
import { filled, largestSize, products, tabulate } from "../../linalg/vector";
import { type Fit, turned } from "./loadings";
import { type FactorModel, isCount } from "./model";
import { type Given, logVariance } from "./noise";
import type { Profile } from "./profile";
import type { Start } from "./round";

/** What the first sweep takes the tails and the share of errors to be. */
export const FIRST = { tail: 0.1, errorShare: 0.05 };
/** How many times the typical noise a column starts with at most, where the columns' noise is alike. */
const LOUDEST = 4;

/** A line that is mostly fill values, such as 1e308, has factors whose products would overflow. */
function bounded(a: Matrix): Matrix {
  if (largestSize(a.data) <= 1e30) return a;
  return new Matrix(
    a.rows,
    a.columns,
    a.data.map((value) => clamp(value, -1e30, 1e30) || 0),
  );
}

/** The fit as the factor model holds it. Its wild rows, if it has any, get no more say than others. */
export function withFactors(model: FactorModel, given: Matrix, right: Matrix): Fit {
  const left = bounded(given);
  const [count, rank] = [right.rows, left.columns];
  const lengths = squaredRowNorms(left);
  const long = 9 * median(lengths);
  const shares = lengths.map((length) => (length > long && long > 0 ? long / length : 1));
  const plain = {
    ...model,
    centres: new Float64Array(count),
    loadings: bounded(scaleRows(right, model.gains)),
    strengths: filled(rank, 1e-200),
  };
  return turned({ model: plain, scores: left }, affineGram(left, shares));
}

/** `columnNoise` is the robust size of the residuals of left · rightᵀ. All are in the data's units. */
export function startFrom(
  profile: Profile,
  [left, right]: [Matrix, Matrix],
  columnNoise: Float64Array,
  { floor, errorShare }: Given,
): Start {
  const { tied, bulks } = profile;
  const count = tied.length;
  const medians = bounded(asColumn(products(profile.medians, profile.gains))).data;
  const sizes = medians.map((centre) => Math.abs(centre) + 0.5);
  const searched = products(columnNoise, profile.gains);
  // A column that the search fits worse than its median does starts from that instead.
  const isFitted = searched.map((size) => Number(size <= 1 && left.columns > 0));
  // Medians break down in a column that is half errors. Where the noise is alike in the data's units,
  // such a column starts near the rest, and grows louder again if it really is.
  const isAlike = logVariance(columnNoise) < logVariance(searched);
  const loudest = isAlike ? LOUDEST * median(columnNoise) : Infinity;
  const model: FactorModel = {
    ...profile,
    sizes,
    centres: new Float64Array(count),
    loadings: new Matrix(count, 0),
    strengths: new Float64Array(0),
    information: filled(count, 1 / floor ** 2),
    // Where most values are tied, medians see no noise, and would leave all the rest as errors.
    noise: tabulate(count, (j) => {
      const own = isFitted[j]
        ? Math.max(Math.min(searched[j], loudest * profile.gains[j]), tied[j] * bulks[j])
        : bulks[j];
      return Math.max(own, profile.steps[j] / 2, floor) ** 2;
    }),
    powers: tabulate(count, (j) => Number(isCount({ ...profile, sizes }, j))),
    tails: filled(count, FIRST.tail),
    errorShares: filled(count, errorShare || FIRST.errorShare),
    rowFreedom: 1,
    usualSquare: 1,
    lowest: new Float64Array(count),
    highest: new Float64Array(count),
  };
  const fit = withFactors(model, left, scaleRows(right, isFitted));
  const centres = fit.model.centres.map((centre, j) => (isFitted[j] ? centre : medians[j]));
  return { ...fit, model: { ...fit.model, centres }, scales: filled(left.rows, 1) };
}
