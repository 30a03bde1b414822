// Drops the components that noise, or the errors of a single line, could have made.
import { identity, sliceColumns, squaredRowNorms, submatrix } from "../../linalg/arrange";
import { gram, multiply, symmetricEigen } from "../../linalg/dense";
import { leverages } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import {
  allIndices,
  dot,
  indicesWhere,
  largestSize,
  products,
  reciprocals,
  tabulate,
  times,
} from "../../linalg/vector";
import { type Fit, remapped } from "./loadings";

/** Along any direction, each line fits one cell's worth of its noise. This many times that is no structure. */
const CHANCE = 3;

/** The fit within some orthonormal directions of its scores. */
function within({ model, scores, posterior }: Fit, basis: Matrix): Fit {
  const { rows: rank, columns: kept } = basis;
  const back = new Matrix(rank + 1, kept + 1);
  for (let a = 0; a < rank; a++) back.row(a).set(basis.row(a));
  back.row(rank)[kept] = 1;
  const prior = gram(basis, model.strengths);
  return {
    model: {
      ...model,
      loadings: multiply(model.loadings, basis),
      strengths: tabulate(kept, (a) => prior.get(a, a)),
    },
    scores: multiply(scores, basis),
    posterior: remapped(posterior, back),
  };
}

function withoutFaint(fit: Fit): Fit {
  const { loadings, information } = fit.model;
  const rank = loadings.columns;
  // What a component has in one column alone is that column's noise.
  const shared = (a: number): number => {
    let pairs = 0;
    let before = 0;
    for (let j = 0; j < loadings.rows; j++) {
      const energy = information[j] * loadings.data[j * rank + a] ** 2;
      pairs += 2 * energy * before;
      before += energy;
    }
    return Math.sqrt(pairs);
  };
  const edge = 0.5 * Math.sqrt(fit.scores.rows * loadings.rows);
  const alive = indicesWhere(rank, (a) => shared(a) > edge);
  if (alive.length === rank) return fit;
  return within(fit, submatrix(identity(rank), allIndices(rank), alive));
}

interface Weakest {
  readonly energy: number;
  readonly direction: Matrix;
  readonly others: Matrix;
}

/** If one line has most of the say in some direction: the direction that the others know least. */
function weakestWithoutRuler(
  factor: Matrix,
  weights: Float64Array,
  says: Float64Array,
): Weakest | undefined {
  const most = largestSize(says);
  if (!(most > 0.5)) return undefined;
  const others = weights.with(says.indexOf(most), 0);
  const { values, vectors } = symmetricEigen(gram(factor, others));
  const last = factor.columns - 1;
  return {
    energy: values[last],
    direction: sliceColumns(vectors, last, last + 1),
    others: sliceColumns(vectors, 0, last),
  };
}

function withoutLoneColumn(fit: Fit): Fit {
  const { loadings, information } = fit.model;
  if (loadings.columns === 0) return fit;
  const weakest = weakestWithoutRuler(loadings, information, leverages(loadings, information));
  return weakest && weakest.energy < CHANCE * loadings.rows ? within(fit, weakest.others) : fit;
}

function withoutLoneRow(fit: Fit, scales: Float64Array): Fit {
  const { model, scores } = fit;
  const weights = reciprocals(times(scales, scores.rows));
  const weakest = weakestWithoutRuler(scores, weights, products(squaredRowNorms(scores), weights));
  if (!weakest) return fit;
  const along = multiply(model.loadings, weakest.direction).data;
  const energy = weakest.energy * dot(model.information, products(along, along));
  return energy < CHANCE * scores.rows ? within(fit, weakest.others) : fit;
}

/** The scores must be white. */
export const pruned = (fit: Fit, scales: Float64Array): Fit =>
  withoutLoneRow(withoutLoneColumn(withoutFaint(fit)), scales);
