// Rousseeuw and Van Driessen's search for the best subset of the rows, for any kind of fit.
import { selectInPlace } from "../../linalg/statistics";
import { firstOf } from "../../linalg/vector";

const FIRST_STEPS = 2;
const FINALISTS = 3;
const MOST_STEPS = 10;
/** A log-determinant that falls by less than this has settled. */
const SMALL_GAIN = 1e-3;

export interface Candidate {
  /** Of the covariance fitted to the subset. */
  readonly logDeterminant: number;
  /** Of every row. */
  readonly distances: Float64Array;
}

/** The indices of the `count` smallest values, in increasing order. Ties go to the first. */
export function smallest(values: Float64Array, count: number): Uint32Array {
  if (count === 0) return new Uint32Array(0);
  const cut = selectInPlace(values.slice(), count - 1);
  let ties = count;
  for (let i = 0; i < values.length; i++) ties -= Number(values[i] < cut);
  const indices = new Uint32Array(count);
  let taken = 0;
  for (let i = 0; i < values.length && taken < count; i++) {
    if (values[i] < cut || (values[i] === cut && ties-- > 0)) indices[taken++] = i;
  }
  return firstOf(indices, taken);
}

export type Refit<Start, Fit> = (subset: Uint32Array, previous: Start | Fit) => Fit;

/** Refits to the `size` nearest rows, again and again. The determinant cannot rise. */
export function concentrate<Start extends Pick<Candidate, "distances">, Fit extends Candidate>(
  start: Start | Fit,
  refit: Refit<Start, Fit>,
  size: number,
  steps = MOST_STEPS,
): Fit {
  let fit = refit(smallest(start.distances, size), start);
  for (let step = 1, gain = Infinity; step < steps && gain > SMALL_GAIN; step++) {
    const next = refit(smallest(fit.distances, size), fit);
    gain = fit.logDeterminant - next.logDeterminant;
    fit = next;
  }
  return fit;
}

const byDeterminant = (a: Candidate, b: Candidate): number => a.logDeterminant - b.logDeterminant;

/** Takes two steps from every start, and follows the best few to the end. */
export function bestOf<Start extends Pick<Candidate, "distances">, Fit extends Candidate>(
  starts: Iterable<Start>,
  refit: Refit<Start, Fit>,
  size: number,
): Fit {
  let leaders: Fit[] = [];
  for (const start of starts) {
    leaders.push(concentrate<Start, Fit>(start, refit, size, FIRST_STEPS));
    leaders = leaders.sort(byDeterminant).slice(0, FINALISTS);
  }
  return leaders.map((fit) => concentrate<Start, Fit>(fit, refit, size)).sort(byDeterminant)[0];
}
