// Finishes a noisy fit by weighted least squares on the entries within the noise.
import { estimateNoise, type NoisyFit } from "./noise";
import { withoutFaint } from "./prune";
import type { Search } from "./settle";
import { meanLogSize, type State } from "./state";
import { alternate } from "./step";
import type { Weighting } from "./weighting";

/** In standard errors. Stopping here adds well under 1% to the error. */
const SMALL_MOVEMENT = 0.1;
/** Where the spectrum has no gap, the factors drift for long without fitting any better. */
const DRIFT = 1;
const STEPS_A_ROUND = 6;
/** The noise has settled when a round changes it by less than this share. */
const SMALL_CHANGE = 0.03;

/** The share by which the noise of an average entry fell. */
const fall = (before: Weighting, after: Weighting): number =>
  1 -
  (after.scale / before.scale) * Math.exp(meanLogSize(after.levels) - meanLogSize(before.levels));

export function* polish(start: State): Search<NoisyFit> {
  const { task } = start;
  let { fit } = start;
  let noise = estimateNoise(task, fit);
  for (let round = 0; noise.scale > task.floor; round++) {
    let movement = Infinity;
    for (let step = 0; step < STEPS_A_ROUND && movement > SMALL_MOVEMENT; step++) {
      ({ fit, movement } = alternate(task.problem, fit, noise));
      yield { ...start, fit, typical: { rows: noise.scale, columns: noise.scale } };
    }

    // One-sided outliers bias the clipped search, which may have spent a direction on that.
    const before = { rank: fit.values.length, noise };
    if (task.rank === undefined) fit = withoutFaint(task.problem, fit, noise, 1.1);
    noise = estimateNoise(task, fit, noise);
    const hasSettled =
      fit.values.length === before.rank && fall(before.noise, noise) < SMALL_CHANGE;
    if (hasSettled && movement <= (round < 2 ? SMALL_MOVEMENT : DRIFT)) break;
  }
  return { fit, noise };
}
