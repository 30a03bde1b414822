// Data as logarithms, and back.
import { addon, flat } from "./addon";
import type { Matrix } from "./matrix";
import { threads } from "./threads";

/** Entry (i, j) becomes its logarithm less shifts[i]. A zero counts as standIns[j]. */
export interface Logs {
  readonly standIns: Float64Array;
  readonly shifts: Float64Array;
}

/** In place. Gives each row's mean. */
export function takeLogarithms(a: Matrix, { standIns, shifts }: Logs): Float64Array {
  const means = new Float64Array(a.rows);
  addon().logarithms(threads(), ...flat(a), standIns, shifts, means);
  return means;
}

/** Writes to `out`, which keeps what it holds where `a` is NaN. */
export function undoLogarithms(a: Matrix, { standIns, shifts }: Logs, out = a): Matrix {
  addon().exponentials(...flat(a), standIns, shifts, ...flat(out));
  return out;
}

/**
 * Lowers each of `smallest` to its column's smallest entry above zero. Gives the offset of the first
 * entry that is negative or infinite, or −1.
 */
export function surveyPositive(a: Matrix, smallest: Float64Array): number {
  const refused = Float64Array.of(-1);
  addon().surveyPositive(...flat(a), smallest, refused);
  return refused[0];
}
