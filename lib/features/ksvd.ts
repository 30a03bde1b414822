// K-SVD dictionaries: Aharon, Elad and Bruckstein (2006).
import { pickRows, scaleRows, squaredRowNorms, subtract, transpose } from "../linalg/arrange";
import { inner, multiply, outer } from "../linalg/dense";
import type { MatrixLike } from "../linalg/input";
import { Matrix } from "../linalg/matrix";
import { Random } from "../linalg/random";
import { indicesWhere, largestSize, norm, times } from "../linalg/vector";
import { type Checks, wholeNumberFrom } from "../solver/options";
import { sparseCodes } from "./pursuit";
import { BUILDER_CHECKS, type FeatureBuilderOptions, readSignals, requireAtMost } from "./signals";

export interface KsvdOptions extends FeatureBuilderOptions {
  /** The most atoms that make up one signal; a tenth of `count` by default. */
  readonly sparsity?: number;
  /** 10 by default. */
  readonly iterations?: number;
  readonly seed?: number;
}

const CHECKS: Checks<KsvdOptions> = {
  ...BUILDER_CHECKS,
  sparsity: wholeNumberFrom(1),
  iterations: wholeNumberFrom(1),
  seed: wholeNumberFrom(0),
};

/** Two atoms whose cosine is above this are doing one job. */
const TWINS = 0.99;

const asRow = (values: Float64Array): Matrix => new Matrix(1, values.length, values);

/** Atoms, and each atom's coefficient in every signal, as rows: signals ≈ usesᵀ atoms. */
interface Dictionary {
  readonly atoms: Matrix;
  readonly uses: Matrix;
}

/**
 * Replaces an atom and its uses with the rank-1 fit of what its users lack without it. One power step
 * from the old atom is enough, and that error need never be formed.
 */
function updateAtom(signals: Matrix, { atoms, uses }: Dictionary, k: number): void {
  const old = uses.row(k).slice();
  uses.row(k).fill(0);
  const direction = subtract(
    multiply(asRow(old), signals),
    multiply(outer(asRow(old), uses), atoms),
  ).data;
  if (norm(direction) === 0) return;
  const atom = asRow(times(direction, 1 / norm(direction)));
  atoms.row(k).set(atom.data);
  const fresh = subtract(outer(atom, signals), multiply(outer(atom, atoms), uses)).data;
  uses.row(k).set(fresh.map((use, i) => (old[i] === 0 ? 0 : use)));
}

/** Gives the place of each unused or twin atom to one of the worst-fitted signals. */
function replaceIdleAtoms(signals: Matrix, { atoms, uses }: Dictionary, sparsity: number): void {
  const gram = outer(atoms, atoms);
  // Twins are harmless where every signal may use every atom.
  const isTwin = (k: number): boolean =>
    sparsity < atoms.rows && largestSize(gram.row(k).subarray(0, k)) > TWINS;
  const idle = indicesWhere(atoms.rows, (k) => largestSize(uses.row(k)) === 0 || isTwin(k));
  if (idle.length === 0) return;
  const errors = squaredRowNorms(subtract(signals, inner(uses, atoms)));
  for (const k of idle) {
    const worst = errors.indexOf(largestSize(errors));
    if (errors[worst] === 0) return;
    atoms.row(k).set(times(signals.row(worst), 1 / norm(signals.row(worst))));
    errors[worst] = 0;
  }
}

/** A dictionary of unit-length columns, a few of which make up each row (or column) of the data. */
export function ksvdFeatures(data: MatrixLike, options: KsvdOptions): Matrix {
  const signals = readSignals(data, options, CHECKS, "ksvdFeatures");
  const { count, sparsity = Math.ceil(count / 10), iterations = 10, seed = 0 } = options;
  const lengths = squaredRowNorms(signals).map(Math.sqrt);
  const usable = indicesWhere(signals.rows, (i) => lengths[i] > 0);
  requireAtMost("count", count, usable.length, "the number of signals that are not zero");
  requireAtMost("sparsity", sparsity, count, "the count");

  const first = new Random(seed).sample(usable.length, count).map((k) => usable[k]);
  const atoms = scaleRows(
    pickRows(signals, first),
    Float64Array.from(first, (i) => 1 / lengths[i]),
  );
  for (let iteration = 1; iteration <= iterations; iteration++) {
    const uses = transpose(sparseCodes(outer(atoms, atoms), outer(signals, atoms), sparsity));
    for (let k = 0; k < count; k++) updateAtom(signals, { atoms, uses }, k);
    if (iteration < iterations) replaceIdleAtoms(signals, { atoms, uses }, sparsity);
  }
  return transpose(atoms);
}
