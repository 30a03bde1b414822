// Looks in the bounded residual for directions that stand above the noise.
import { scaleRows, sideBySide, sliceColumns } from "../../linalg/arrange";
import { inner, multiply, qr, type Svd } from "../../linalg/dense";
import { leadingRightVectors, type Operator } from "../../linalg/krylov";
import { projectOut } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import type { Regression } from "../../linalg/residual";
import { entryCount } from "../../linalg/source";
import { quantile } from "../../linalg/statistics";
import { norm, products, reciprocals, sum, tabulate, times } from "../../linalg/vector";
import { FEW_FEATURES, orthonormalise } from "../feature-basis";
import {
  type AxisName,
  budgetAlong,
  dimension,
  hasFeatures,
  hasGaps,
  largestRank,
  otherAxis,
  type PerAxis,
  perAxis,
  type Problem,
  residualAlong,
} from "../problem";
import { noiseEdge } from "./prune";
import { rankOf, type State } from "./state";
import { levelsAlong, searchWeighting } from "./weighting";

const FIRST_BLOCK = 12;
const KRYLOV_DEPTH = 3;
/** To find the strongest direction alone, depth does more than width, and costs far less. */
const PROBE = { block: 4, depth: 4 };
const STRONG_SHARE = 0.5;
/** The quantile of the lines that counts as the loudest: a few beyond it move no edge. */
const LOUD_LINES = 0.97;

export interface Directions {
  /** Candidates for the right factor, strongest first. */
  readonly vectors: Matrix;
  /** How many of them noise could not have made. */
  readonly significant: number;
  /** Whether the spectrum is that of noise. */
  readonly isNoise: boolean;
  /** The share of the residual's energy that the significant ones hold. */
  readonly share: number;
  /** How many are near the strongest in size. The others may be its echoes. */
  readonly strong: number;
}

/** The bounded residual, times a design, with its lines along an axis. */
type Product = (axis: AxisName, design: Matrix, weights?: Float64Array) => Regression;

/** Scales for rows and columns that give the bounded residual the spectral edge of unit noise. */
function whiteningScales(
  state: State,
  product: Product,
  levels: PerAxis<Float64Array>,
  scale: number,
): PerAxis<Float64Array> {
  const { problem, floor } = state.task;
  const { data } = problem;
  const [short, long]: AxisName[] =
    data.rows >= data.columns ? ["rows", "columns"] : ["columns", "rows"];
  const energyAlong = (axis: AxisName, weights: Float64Array): Float64Array =>
    product(axis, new Matrix(weights.length, 0), weights).energy;

  // A line that fits exactly is left as it is, and counts as if it held noise at the floor.
  const shortEnergy = energyAlong(
    short,
    tabulate(data[long], (j) => 1 / levels[long][j] ** 2),
  );
  const shortWeights = tabulate(data[short], (i) =>
    problem[short].observed[i] > 0
      ? 1 /
        Math.max(
          shortEnergy[i] / data[long],
          (0.5 * floor) ** 2,
          (0.05 * scale * levels[short][i]) ** 2,
        )
      : 1 / scale ** 2,
  );
  const idleLines = sum(
    tabulate(data[short], (i) =>
      problem[short].observed[i] > 0 ? 1 - (shortWeights[i] * shortEnergy[i]) / data[long] : 0,
    ),
  );

  const longEnergy = energyAlong(long, shortWeights);
  const { spent } = budgetAlong(long, problem, rankOf(state));
  const longWeights = tabulate(data[long], (j) => {
    const expected = levels[long][j] ** 2;
    const variance = (longEnergy[j] + idleLines * expected) / (data[short] * (1 - spent[j]));
    return 1 / (problem[long].observed[j] > 0 ? Math.max(variance, 1e-4 * expected) : 1);
  });

  // No scales can even out a block of gaps, and the loudest lines then set the edge of the spectrum.
  const loudest = hasGaps(problem)
    ? quantile(products(energyAlong(short, longWeights), shortWeights), LOUD_LINES) / data[long]
    : 1;
  const [own, across] = [Math.sqrt(data[long]), Math.sqrt(data[short])];
  const rise = (own * Math.sqrt(Math.max(loudest, 1)) + across) / (own + across);
  return perAxis((axis) =>
    (axis === short ? times(shortWeights, 1 / rise ** 2) : longWeights).map(Math.sqrt),
  );
}

/** The whitened residual outside the current fit, in the coordinates of the features. */
function unexplained(state: State): Operator & { toRightFactor(block: Matrix): Matrix } {
  const { problem } = state.task;
  const weighting = searchWeighting(state);
  const residuals = perAxis((axis) => residualAlong(axis, problem, state.fit));
  const product: Product = (axis, design, weights) =>
    residuals[axis].regress({
      levels: levelsAlong(axis, weighting),
      influence: weighting.influence,
      design,
      weights,
    });

  const scales = whiteningScales(state, product, weighting.levels, weighting.scale);
  const whitenedBasis = (axis: AxisName, a: Matrix): Matrix => qr(scaleRows(a, scales[axis])).q;
  const fitted = perAxis((axis) =>
    whitenedBasis(axis, axis === "rows" ? state.fit.left : state.fit.right),
  );
  const features = perAxis((axis) => {
    const { basis } = problem[axis];
    if (!basis) return undefined;
    // Many features are quicker in halves, which gives the same span unless it finds them dependent.
    const quick =
      basis.columns > FEW_FEATURES ? orthonormalise(basis, scales[axis]).basis : undefined;
    return quick?.columns === basis.columns ? quick : whitenedBasis(axis, basis);
  });

  // Blocks on the long side are the largest things that a fit holds, so they are changed in place.
  const expand = (axis: AxisName, block: Matrix, factors: Float64Array): Matrix => {
    const basis = features[axis];
    const outside = projectOut(basis ? multiply(basis, block) : block, fitted[axis]);
    return scaleRows(outside, factors, outside);
  };
  const applyAlong = (axis: AxisName, block: Matrix): Matrix => {
    const from = otherAxis(axis);
    const { moments } = product(axis, expand(from, block, scales[from]));
    const image = projectOut(scaleRows(moments, scales[axis], moments), fitted[axis], moments);
    return features[axis] ? inner(features[axis], image) : image;
  };
  return {
    rows: dimension(problem.rows),
    columns: dimension(problem.columns),
    apply: (block) => applyAlong("rows", block),
    applyTransposed: (block) => applyAlong("columns", block),
    toRightFactor: (block) => expand("columns", block, reciprocals(scales.columns)),
  };
}

/** Tests each value against the noise that would be left without the ones before it. */
function countSignificant(problem: Problem, rank: number, values: Float64Array): number {
  const cells = (taken: number): number =>
    (dimension(problem.rows) - taken) * (dimension(problem.columns) - taken);
  const shortSide = Math.min(problem.data.rows, problem.data.columns);
  let energy = cells(rank);
  for (let k = 0; k < values.length; k++) {
    const taken = rank + k;
    const variance = hasFeatures(problem) ? 1 : Math.max(energy / cells(taken), 0.05);
    // Whitening is only approximate, the more so when the fit takes up much of a short side.
    const edge = (1.08 + (0.5 * taken) / shortSide) * noiseEdge(problem, taken) + 1.5;
    if (values[k] <= edge * Math.sqrt(variance)) return k;
    energy -= values[k] ** 2;
  }
  return values.length;
}

/** Stricter than finding nothing significant: a spectrum that merely fades does not pass. */
function looksLikeNoise(problem: Problem, rank: number, values: Float64Array): boolean {
  const edge = noiseEdge(problem, rank);
  // In a wide enough bulk, a borderline direction or two may sit on top.
  const hasBulk = largestRank(problem) - rank >= 30 && values.length >= 3;
  return values[0] <= 1.05 * edge + 1 || (hasBulk && values[2] <= edge);
}

/** Whether any direction stands above the noise. */
export function hasDirection(state: State): boolean {
  const { problem, random } = state.task;
  const block = Math.min(PROBE.block, largestRank(problem) - rankOf(state));
  const { values } = leadingRightVectors(unexplained(state), block, PROBE.depth, random);
  return countSignificant(problem, rankOf(state), values) > 0;
}

/** From one to `most` directions. */
export function findDirections(state: State, most: number): Directions {
  const { problem, random } = state.task;
  const rank = rankOf(state);
  const operator = unexplained(state);
  const room = Math.min(most, largestRank(problem) - rank);
  for (let block = Math.min(FIRST_BLOCK + rank, room); ; block = Math.min(3 * block, room)) {
    const { values, right } = leadingRightVectors(operator, block, KRYLOV_DEPTH, random);
    const strong = values.filter((value) => value >= STRONG_SHARE * values[0]).length;
    const significant = countSignificant(problem, rank, values);
    if (Math.min(significant, strong) < block || block === room) {
      const vectors = operator.toRightFactor(sliceColumns(right, 0, Math.max(significant, strong)));
      const share = norm(values.subarray(0, significant)) ** 2 / entryCount(problem.data);
      return {
        vectors,
        significant,
        strong,
        share,
        isNoise: looksLikeNoise(problem, rank, values),
      };
    }
  }
}

/** The fit with room for new directions. The next step finds their left factor. */
export function widen({ left, values, right }: Svd, vectors: Matrix): Svd {
  const rank = values.length + vectors.columns;
  const { q } = qr(sideBySide(right, vectors));
  return {
    left: sideBySide(left, new Matrix(left.rows, vectors.columns)),
    values: tabulate(rank, (k) => values[k] ?? 0),
    right: sideBySide(right, sliceColumns(q, values.length, rank)),
  };
}
