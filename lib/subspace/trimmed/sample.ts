// The factor model of a sample of the rows, in units that do not depend on the user's.
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { median } from "../../linalg/statistics";
import { filled, products, sum } from "../../linalg/vector";
import { ampleRank, learn, type Rounds } from "../../model/factor/learn";
import { deviationsOf, type FactorModel } from "../../model/factor/model";
import { startFrom } from "../../model/factor/start";
import type { Rows } from "../../model/mend";
import { inUnits, type Judged, mender, type UnitModel } from "../../model/misfit";
import { startAcrossCut } from "./across";
import { unitsOf } from "./units";

/** Of a column's spread: the least noise that the model's sums resolve, and the least that tells rows apart. */
const FINEST_NOISE = 2.5e-8;
export const FAINTEST_HEARD = 1e-3;

/** The rounds of learning the factor model of a sample, and the units that it is in. */
export function learnSample(
  { data: given, observed }: Rows,
  rounding: number,
  affordable: number,
  random: Random,
): { units: Float64Array; rounds: Rounds } {
  const { rows, columns } = given;
  const share = sum(observed) / given.data.length;
  const { units, profile } = unitsOf(given, share, random);
  const data = inUnits({ units }, given, [0, rows]);
  const offset = median(products(profile.medians, profile.gains).map(Math.abs));
  const known = { isUniform: false, floor: Math.max(FINEST_NOISE, rounding * (1 + offset)) };
  const blank: [Matrix, Matrix] = [new Matrix(rows, 0), new Matrix(columns, 0)];
  const start =
    (share < 1 ? startAcrossCut(data, profile, known) : undefined) ??
    startFrom(profile, blank, filled(columns, 1), known);
  const mostRank = Math.min(ampleRank(data), columns - 1, affordable);
  return { units, rounds: learn(start, { data, given: known, mostRank, random }) };
}

/** Where columns are exact, or computed from others, rounding is all that tells one row from another. */
export const deafToRounding = (model: FactorModel): FactorModel => ({
  ...model,
  noise: model.noise.map((variance) => Math.max(variance, FAINTEST_HEARD ** 2)),
  usualSquare: Math.max(model.usualSquare, 0.5),
});

/**
 * The rows mended, in the model's units. Filled cells get the noise that they lack, and whole numbers
 * enough to hide their steps: otherwise some directions would be quieter than the data is.
 */
export function blurred(
  model: UnitModel,
  given: Matrix,
  judged: Judged,
  random: Random,
  { hidesSteps = true, mends = true } = {},
): Matrix {
  const { factors } = model;
  const mended = mender(model, given, judged)([0, given.rows]);
  if (!mends) {
    given.data.forEach((value, at) => {
      if (!Number.isNaN(value)) mended.data[at] = value / model.units[at % given.columns];
    });
  }
  const isComplete = sum(judged.observed) === given.data.length;
  const deviations = deviationsOf(factors);
  for (let j = 0; j < given.columns; j++) {
    if (factors.lowest[j] === factors.highest[j]) continue;
    const isExact = factors.noise[j] <= FAINTEST_HEARD ** 2;
    if (isExact && !hidesSteps) continue;
    const step = Math.max(factors.steps[j], isExact ? 2 * FAINTEST_HEARD : 0) / factors.gains[j];
    if (isComplete && !(hidesSteps && step > 0)) continue;
    for (let at = j; at < given.data.length; at += given.columns) {
      const size = Number.isNaN(given.data[at]) ? deviations[j] : (Number(hidesSteps) * step) / 2;
      if (size > 0) mended.data[at] += size * random.gaussian();
    }
  }
  return mended;
}
