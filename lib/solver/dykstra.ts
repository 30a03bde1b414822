// Projection onto the coefficients P for which no row of X P is longer than a radius.
import { copy, scaleRows, squaredRowNorms } from "../linalg/arrange";
import { multiply } from "../linalg/dense";
import type { Matrix } from "../linalg/matrix";
import { indicesWhere, norm, tabulate } from "../linalg/vector";

const MOST_CYCLES = 100;
const SLACK = 1e-6;

/** P += weight · xᵀ row, in place. */
function addOuter(p: Matrix, x: Float64Array, row: Float64Array, weight: number): void {
  for (let a = 0; a < p.rows; a++) {
    for (let k = 0; k < p.columns; k++) p.data[a * p.columns + k] += weight * x[a] * row[k];
  }
}

function rowTimes(x: Float64Array, p: Matrix): Float64Array {
  const row = new Float64Array(p.columns);
  for (let a = 0; a < p.rows; a++) {
    for (let k = 0; k < p.columns; k++) row[k] += x[a] * p.data[a * p.columns + k];
  }
  return row;
}

/** Cyclic Dykstra over the rows of X. Without X the constraints are separate, and rows are just clipped. */
export function boundRows(start: Matrix, radius: number, x?: Matrix): Matrix {
  if (!x) {
    return scaleRows(
      start,
      squaredRowNorms(start).map((square) => Math.min(1, radius / Math.sqrt(square)) || 0),
    );
  }

  const p = copy(start);
  const squares = squaredRowNorms(x);
  // Each constraint's correction is xᵀ times a row, so only that row is kept.
  const corrections = new Map<number, Float64Array>();
  for (let cycle = 0, moved = Infinity; cycle < MOST_CYCLES && moved > SLACK * radius; cycle++) {
    const lengths = squaredRowNorms(multiply(x, p));
    moved = 0;
    for (const i of indicesWhere(
      x.rows,
      (row) => lengths[row] > radius ** 2 || corrections.has(row),
    )) {
      const before = corrections.get(i) ?? new Float64Array(p.columns);
      const restored = rowTimes(x.row(i), p).map((value, k) => value + before[k]);
      const excess = Math.max(0, 1 - radius / norm(restored));
      const after = restored.map((value) => excess * value);
      const change = tabulate(p.columns, (k) => before[k] - after[k]);
      addOuter(p, x.row(i), change, 1 / squares[i]);
      corrections.set(i, after);
      moved = Math.max(moved, norm(change));
    }
  }
  return p;
}
