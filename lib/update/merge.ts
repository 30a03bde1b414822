// Gives a factor model the components that a fit of some strange rows has, and it lacks.
import { scale, scaleRows, sideBySide, sliceColumns } from "../linalg/arrange";
import { asColumn } from "../linalg/columns";
import { multiply, qr, svd } from "../linalg/dense";
import { projectOut } from "../linalg/low-rank";
import { largestSize, products, reciprocals, tabulate, times } from "../linalg/vector";
import { LOUD } from "../model/factor/strays";
import { withLoadings } from "./absorb";
import { aspectOf, type Learner, trueEnergy } from "./memory";
import { FAINTEST } from "./review";
import { atRest } from "./unrest";

/** Of a column's size. An exact model takes on up to this noise, as a few rows seldom fit so exactly. */
const ROUGHEST = 1e-2;

/** In standard deviations of the noise. */
const TALLEST = 10 / FAINTEST;

/** Nothing if the other has no more than its noise could give it. */
export function merged(
  { model, memory }: Learner,
  other: Learner,
  mostRank: number,
): Learner | undefined {
  const [rank, count] = [model.strengths.length, other.memory.rows];
  const rows = memory.rows + count;
  const [ours, theirs] = [memory.rows / rows, count / rows];
  const toOurs = products(model.gains, reciprocals(other.model.gains));
  const noise = products(other.model.noise, products(toOurs, toOurs));
  const shift = tabulate(toOurs.length, (j) =>
    other.memory.weights[j] > 1 ? other.model.centres[j] * toOurs[j] - model.centres[j] : 0,
  );
  // Between the two sets of rows, the difference of their centres is one more component.
  const offered = sideBySide(
    scaleRows(other.model.loadings, toOurs),
    asColumn(times(shift, Math.sqrt(ours))),
  );
  const rougher = model.noise.map((variance, j) =>
    noise[j] > LOUD * variance ? Math.max(variance, Math.min(noise[j], ROUGHEST ** 2)) : variance,
  );
  // Rows of fill values would make a component beside which the others are rounding errors.
  if (
    !(
      largestSize(
        scaleRows(
          offered,
          rougher.map((variance) => variance ** -0.5),
        ).data,
      ) < TALLEST
    )
  ) {
    return undefined;
  }

  const whitening = noise.map((variance, j) => 1 / Math.sqrt(Math.max(variance, model.noise[j])));
  const white = scaleRows(offered, whitening);
  const novel = svd(
    rank > 0 ? projectOut(white, qr(scaleRows(model.loadings, whitening)).q) : white,
  );
  const aspect = aspectOf(noise.length, count);
  const gained = novel.values.filter(
    (value, a) => rank + a < mostRank && trueEnergy(value ** 2, aspect) > 0,
  ).length;
  if (gained === 0) return undefined;

  const added = scale(multiply(offered, sliceColumns(novel.right, 0, gained)), Math.sqrt(theirs));
  const spread = scale(memory.spread, Math.sqrt(ours));
  const weights = memory.weights.map((weight, j) => weight + other.memory.weights[j]);
  return {
    model: {
      ...withLoadings(model, sideBySide(scale(model.loadings, Math.sqrt(ours)), added)),
      centres: model.centres.map((centre, j) => centre + theirs * shift[j]),
      noise: rougher,
      information: products(weights, reciprocals(rougher)),
    },
    memory: {
      ...memory,
      ...atRest(noise.length),
      rows,
      weights,
      spread: sideBySide(added, spread),
    },
  };
}
