// A constant column, or a copy of another, has no noise of its own. Counted as a dimension, it makes
// the noise of the other columns look like structure.
import { standardise, weightedMean } from "../../linalg/columns";
import { pickRows } from "../../linalg/arrange";
import { inner } from "../../linalg/dense";
import type { Matrix } from "../../linalg/matrix";
import { Random } from "../../linalg/random";
import { allIndices, dot, filled, indicesWhere, norm, tabulate } from "../../linalg/vector";

/** Columns that differ in these few rows differ in all, which spares most tables a full pass. */
const GLANCED_ROWS = 16;
const PROBES = 4;

/** A row for each column: random sums of its centred entries, of about the size of its deviation. */
function signaturesOf(data: Matrix): Matrix {
  const center = weightedMean(data, filled(data.rows, 1));
  const gains = filled(data.columns, 1 / Math.sqrt(data.rows * PROBES));
  const centred = standardise(data, allIndices(data.rows), center, gains);
  return inner(centred, new Random(0).gaussianMatrix(data.rows, PROBES));
}

function isMultiple(small: Float64Array, large: Float64Array, floor: number): boolean {
  const factor = dot(small, large) / dot(large, large);
  let squares = 0;
  for (let k = 0; k < small.length; k++) squares += (small[k] - factor * large[k]) ** 2;
  return squares <= floor ** 2;
}

function distinctIn(data: Matrix, floor: number): Uint32Array {
  const signatures = signaturesOf(data);
  const sizes = tabulate(data.columns, (j) => norm(signatures.row(j)));
  // Multiples of one column share this key, so sorting brings them together.
  const keys = tabulate(data.columns, (j) => Math.abs(signatures.get(j, 0)) / sizes[j]);
  const varying = indicesWhere(data.columns, (j) => sizes[j] > floor);
  const distinct: number[] = [];
  for (const column of varying.sort((a, b) => keys[a] - keys[b])) {
    const last = distinct.at(-1) ?? column;
    const [small, large] = sizes[column] > sizes[last] ? [last, column] : [column, last];
    if (last !== column && isMultiple(signatures.row(small), signatures.row(large), floor)) {
      distinct[distinct.length - 1] = large;
    } else distinct.push(column);
  }
  return Uint32Array.from(distinct).sort();
}

/** The columns that vary in these rows; of those that differ only in units or offset, the largest. */
export function distinctColumns(data: Matrix, rows: Uint32Array, floor: number): Uint32Array {
  const glanced = distinctIn(pickRows(data, rows.subarray(0, GLANCED_ROWS)), floor);
  const isSettled = glanced.length === data.columns || rows.length <= GLANCED_ROWS;
  return isSettled ? glanced : distinctIn(pickRows(data, rows), floor);
}
