// Keeps what makes a row strange in step with a factor model that is learning.
import {
  add,
  identity,
  scale,
  scaleRows,
  sideBySide,
  stacked,
  transpose,
  withRows,
} from "../linalg/arrange";
import { asColumn } from "../linalg/columns";
import { inner, multiply, solve } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import type { Random } from "../linalg/random";
import { median } from "../linalg/statistics";
import { dot, reciprocals } from "../linalg/vector";
import type { FactorModel } from "../model/factor/model";
import { withOnes } from "../model/factor/rows";
import { squaredGaps } from "../model/isolation";
import type { Oddness } from "../model/oddness";
import { bulkOf, LANDMARKS } from "../subspace/trimmed/oddness";

/** Keeps a faint component's scores from being blown up into a row. */
const FAINT = 1e-3;

/** The scores that the rows behind these would get from another model. */
function carriedOver(scores: Matrix, from: FactorModel, to: FactorModel): Matrix {
  if (to.strengths.length === 0) return new Matrix(scores.rows, 0);
  const pullsOf = ({ loadings, noise }: FactorModel): Matrix =>
    scaleRows(loadings, reciprocals(noise));
  const withPrior = (model: FactorModel, prior: number): Matrix =>
    add(inner(pullsOf(model), model.loadings), scale(identity(model.strengths.length), prior));
  // Scores are shrunk towards zero, and the rows were not.
  const toRows =
    scores.columns > 0
      ? multiply(from.loadings, solve(withPrior(from, FAINT), withPrior(from, 1)))
      : from.loadings;
  const moved = asColumn(from.centres.map((centre, j) => centre - to.centres[j]));
  const map = solve(withPrior(to, 1), inner(pullsOf(to), sideBySide(toRows, moved)));
  return multiply(withOnes(scores), transpose(map));
}

/** Each of the `fresh` rows takes a landmark's place with this `chance`, or a free one. */
function renewed(landmarks: Matrix, fresh: Matrix, chance: number, random: Random): Matrix {
  let marks = landmarks;
  for (let i = 0; i < fresh.rows; i++) {
    const row = new Matrix(1, fresh.columns, fresh.row(i));
    if (marks.rows < LANDMARKS) marks = stacked(marks, row);
    else if (random.uniform() < chance) {
      marks = withRows(marks, Uint32Array.of(random.uniform() * marks.rows), row);
    }
  }
  return marks;
}

export interface Lesson {
  readonly factors: FactorModel;
  /** Of the rows that it has just learnt, by the model before. */
  readonly scores: Matrix;
  /** How many rows it remembers. */
  readonly rows: number;
  readonly isReviewed: boolean;
  readonly random: Random;
}

export function followingFactors(
  oddness: Oddness,
  { factors, scores, rows, isReviewed, random }: Lesson,
): Oddness {
  const before = oddness.factors;
  const landmarks = carriedOver(
    renewed(oddness.landmarks, scores, LANDMARKS / rows, random),
    before,
    factors,
  );
  const moves = factors.centres.map((centre, j) => (centre - before.centres[j]) / factors.gains[j]);
  const isStale = isReviewed || landmarks.columns !== scores.columns;
  return {
    ...oddness,
    factors,
    landmarks,
    bulk: bulkOf(landmarks),
    usualGap: isStale ? median(squaredGaps(landmarks, landmarks)) : oddness.usualGap,
    // A group lies apart from the majority, wherever that has gone.
    groups: oddness.groups.map((group) => ({
      ...group,
      offset: group.offset - dot(group.weights, moves),
    })),
  };
}
