// Finds the tightest part of the rows: concentration steps on the likelihood of probabilistic PCA.
// Its determinant, unlike a trimmed sum of squares, charges a subspace for absorbing a cluster.
import { pickRows, scaleColumns, scaleRows, transpose } from "../../linalg/arrange";
import { indicator, standardise, weightedMean } from "../../linalg/columns";
import { inner, multiply, qr, svd } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { filled, indicesWhere, pick, sum, tabulate } from "../../linalg/vector";
import { pickOf, type Rows } from "../../model/mend";
import { project, scoresOn, squaredScoreDistances, type Subspace } from "../../model/subspace";
import type { Problem } from "../estimate";
import { bestOf, type Candidate, smallest } from "../shared/concentration";
import { floored } from "../shared/cutoffs";
import { absorbedCluster } from "./cluster";

const RANDOM_SUBSPACES = 4;
const TINY_SUBSETS = 10;
const MOST_SEARCHES = 3;

interface Start {
  readonly distances: Float64Array;
  readonly loadings: Matrix;
}

interface Fit extends Start, Candidate {
  readonly whitenedScores: Matrix;
}

type Setting = Omit<Problem, "data"> & { readonly fewest: number };

function* starts({ data }: Rows, rank: number, random: Random): Generator<Start> {
  const origin = new Float64Array(data.columns);
  const around = (center: Float64Array, span: Matrix): Start => {
    const loadings = qr(span).q;
    return { loadings, distances: project(data, { center, loadings }).outside };
  };
  for (let start = 0; start < RANDOM_SUBSPACES; start++) {
    yield around(origin, random.gaussianMatrix(data.columns, rank));
  }
  for (let start = 0; start < TINY_SUBSETS; start++) {
    const rows = random.sample(data.rows, rank + 1);
    const center = data.row(rows[0]);
    yield around(
      center,
      transpose(standardise(data, rows.subarray(1), center, filled(data.columns, 1))),
    );
  }
}

/** One step of subspace iteration is enough, since the steps of the search go on refining it. */
function refit({ data, observed }: Rows, subset: Uint32Array, from: Matrix, floor: number): Fit {
  const marks = indicator(data.rows, subset);
  const center = weightedMean(data, marks);
  const pulled = inner(data, scaleRows(scoresOn(data, { center, loadings: from }), marks));
  const subspace: Subspace = { center, loadings: qr(pulled).q };
  const { scores, outside } = project(data, subspace);
  const { values, right: rotation } = svd(pickRows(scores, subset));

  const spare = data.columns - from.columns;
  const whole = tabulate(data.rows, (i) => (outside[i] * data.columns) / Math.max(observed[i], 1));
  const noise = Math.max(sum(pick(whole, subset)) / subset.length, floor ** 2) / spare;
  const variances = floored(
    values.map((value) => value ** 2 / subset.length),
    Math.sqrt(noise),
  );
  const turned = multiply(scores, rotation);
  const inside = squaredScoreDistances(turned, variances);
  return {
    loadings: multiply(subspace.loadings, rotation),
    logDeterminant: sum(variances.map(Math.log)) + spare * Math.log(noise),
    distances: tabulate(data.rows, (i) => inside[i] + whole[i] / noise),
    whitenedScores: scaleColumns(
      turned,
      variances.map((variance) => variance ** -0.5),
    ),
  };
}

/** The `size` rows that one Gaussian with this rank fits best. */
export function tightestRows(
  rows: Rows,
  size: number,
  setting: Setting,
  searches = 1,
): Uint32Array {
  const { rank, floor, random, fewest } = setting;
  const best = bestOf<Start, Fit>(
    starts(rows, rank, random),
    (subset, { loadings }) => refit(rows, subset, loadings, floor),
    size,
  );
  const subset = smallest(best.distances, size);

  const cluster = absorbedCluster(best.whitenedScores, subset, random);
  const isInCluster = indicator(rows.data.rows, cluster);
  const others = indicesWhere(rows.data.rows, (i) => !isInCluster[i]);
  if (cluster.length === 0 || others.length < fewest || searches === MOST_SEARCHES) return subset;
  const rest = pickOf(rows, others);
  const smaller = Math.max(Math.floor((size * others.length) / rows.data.rows), fewest);
  return tightestRows(rest, smaller, setting, searches + 1).map((k) => others[k]);
}
