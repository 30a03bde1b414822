// Learns the factor model, and grows it while the data asks.
import type { Random } from "../../linalg/random";
import type { Data } from "../../linalg/source";
import { median, quantile } from "../../linalg/statistics";
import { sum } from "../../linalg/vector";
import type { Given } from "./noise";
import { reopened } from "./reopen";
import { type Learnt, round, type Start } from "./round";
import { sweepsOf } from "./sweeps";
import { decisiveRows, widened } from "./widen";

/** A round that changes the likelihood of a cell by less than this share has settled, */
const SETTLED = 0.002;
/** unless more than the odd column's noise has moved by this share. */
const MOVING = 0.2;
/** More components are sought from here on, since they would unsettle it again. */
const NEARLY = 0.05;
/** So many rounds with no new best are going in circles. */
const PATIENCE = 3;
/** After so many at one rank, a fit is only drifting along a ridge of the likelihood. */
const MOST_ROUNDS = 30;
const FIRST_GROWTH = 12;
/** Beyond a pilot there is mostly nothing to find, which a few directions show as well as many. */
const PROBE = 4;
/** Of the columns. */
const MOST = 0.8;

/** A sweep costs the square of the rank, and components beyond these predict little more. */
const AMPLE_RANK = 40;
/** Nor does the model grow beyond this many numbers in its columns' normal equations. */
const AMPLE_SYSTEMS = 1 << 20;

export const ampleRank = ({ rows, columns }: Pick<Data, "rows" | "columns">): number =>
  Math.floor(Math.min(AMPLE_RANK, Math.sqrt((2 * AMPLE_SYSTEMS) / columns), rows / 3));

export interface Course {
  readonly data: Data;
  readonly given: Given;
  readonly mostRank: number;
  readonly random: Random;
  /** Where the start has converged on a pilot of the rows: how many cells a column had there. */
  readonly pilotCells?: number;
}

export type Rounds = Generator<Learnt, Learnt, void>;

const lastGain = (likelihoods: readonly number[]): number =>
  likelihoods.length > 1
    ? likelihoods[likelihoods.length - 1] - likelihoods[likelihoods.length - 2]
    : Infinity;

const moveOf = (before: Float64Array, noise: Float64Array): number =>
  quantile(
    noise.map((variance, j) => Math.abs(Math.log(variance / before[j]))),
    0.99,
  );

/** Whether all the rows show the noise that so many cells did, to within three standard errors. */
const bearsOut = (before: Float64Array, noise: Float64Array, cells: number): boolean =>
  moveOf(before, noise) < Math.hypot(MOVING, 3 * Math.sqrt(2 / cells));

function hasSettled(
  likelihoods: readonly number[],
  before: Float64Array,
  noise: Float64Array,
): boolean {
  const isCircling =
    Math.max(...likelihoods) < Math.max(...likelihoods.slice(0, -PATIENCE)) + SETTLED;
  const isLevel = Math.abs(lastGain(likelihoods)) < SETTLED || isCircling;
  return (isLevel && moveOf(before, noise) < MOVING) || likelihoods.length >= MOST_ROUNDS;
}

function* converge(start: Start, course: Course): Rounds {
  const { data, given, random, pilotCells } = course;
  const mostRank = (pilotCells ?? 0) < decisiveRows(data.columns) ? course.mostRank : 0;
  const sweepAll = sweepsOf(data);
  // The given scores come first, so that the priors tame the loadings before any row relies on them.
  let fit = round(sweepAll, start, given, pilotCells ? "rows" : "basis");
  // The model grows again only if it has kept more than half of what it last gained.
  let rankToBeat = -1;
  // Or if the noise, which hides components, has halved since they were last sought.
  let hiding = Infinity;
  let likelihoods: number[] = [];
  for (let before = start.model.noise; ;) {
    yield fit;
    const rank = fit.scores.columns;
    const noise = median(fit.model.noise);
    // The data is exact, and more rounds would only learn from rounding errors.
    if (quantile(fit.model.noise, MOST) <= given.floor ** 2) return fit;
    const isDue = rankToBeat < 0 || lastGain(likelihoods) < NEARLY;
    if (isDue && rank < mostRank && (rank > rankToBeat || noise < hiding / 2)) {
      hiding = noise;
      const most = Math.min(
        mostRank - rank,
        rankToBeat < 0 && pilotCells ? PROBE : Math.max(FIRST_GROWTH, 2 * rank),
      );
      fit = { ...fit, ...widened(fit, data, most, random) };
      rankToBeat = (rank + fit.scores.columns) / 2;
      if (fit.scores.columns > rank) likelihoods = [];
    }
    const isFirst = before === start.model.noise && fit.scores.columns === start.scores.columns;
    if (isFirst && pilotCells && bearsOut(before, fit.model.noise, pilotCells)) return fit;
    if (hasSettled(likelihoods, before, fit.model.noise)) return fit;
    before = fit.model.noise;
    fit = round(sweepAll, fit, given, "rows");
    likelihoods.push(sum(fit.totals.logDensity) / sum(fit.totals.cells));
  }
}

export function* learn(start: Start, course: Course): Rounds {
  const fit = yield* converge(start, course);
  const mended = reopened(fit, course.data, course.given);
  return mended ? yield* converge(mended, { ...course, mostRank: 0, pilotCells: undefined }) : fit;
}
