// Data as logarithms, and back.
import { addon, flat } from "./addon";
import type { Matrix } from "./matrix";
import { threads } from "./threads";

/** Entry (i, j) becomes its logarithm less shifts[i]. A zero counts as standIns[j] · sizes[i]. */
export interface Logs {
  readonly standIns: Float64Array;
  readonly sizes: Float64Array;
  readonly shifts: Float64Array;
}

/** In place. Gives each row's mean. */
export function takeLogarithms(a: Matrix, { standIns, sizes, shifts }: Logs): Float64Array {
  const means = new Float64Array(a.rows);
  addon().logarithms(threads(), ...flat(a), standIns, sizes, shifts, means);
  return means;
}

/** Writes to `out`, which keeps what it holds where `a` is NaN. */
export function undoLogarithms(a: Matrix, { standIns, sizes, shifts }: Logs, out = a): Matrix {
  addon().exponentials(...flat(a), standIns, sizes, shifts, ...flat(out));
  return out;
}

/**
 * Lowers each of `smallest` to its column's smallest entry above zero, in multiples of its row's size:
 * the row's mean with `isRelative`, or else 1. `refused` is the offset of the first entry that is
 * negative or infinite, or −1.
 */
export function surveyPositive(
  a: Matrix,
  isRelative: boolean,
  smallest: Float64Array,
): { sizes: Float64Array; refused: number } {
  const [sizes, refused] = [new Float64Array(a.rows), Float64Array.of(-1)];
  addon().surveyPositive(...flat(a), isRelative, sizes, smallest, refused);
  return { sizes, refused: refused[0] };
}
