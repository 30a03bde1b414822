// A matrix split into parts, each built only when asked for.
import { outer } from "../linalg/dense";
import { forEachExcess } from "../linalg/entries";
import type { Matrix, Values } from "../linalg/matrix";
import { type Levels, plainSide, Residual } from "../linalg/residual";
import { times } from "../linalg/vector";
import { OUTLIER_STRENGTH } from "../solver/influence";

export interface Outlier {
  /** From 0. */
  readonly row: number;
  readonly column: number;
  /** The entry of the sparse part: the data less the low-rank part. */
  readonly value: number;
  /** The size of `value`, in standard deviations of the noise at that entry. */
  readonly strength: number;
}

export class Parts {
  readonly #residual: Residual;
  readonly #noise: Levels;
  readonly #thresholds: Levels;

  /** The low-rank part is left · rightᵀ, and `noise` runs along the rows. */
  constructor(data: Matrix<Values>, left: Matrix, right: Matrix, noise: Levels) {
    this.#residual = new Residual(data, plainSide(left), plainSide(right));
    this.#noise = noise;
    this.#thresholds = { ...noise, lines: times(noise.lines, OUTLIER_STRENGTH) };
  }

  lowRank(): Matrix {
    return outer(this.#residual.lines.factor, this.#residual.positions.factor);
  }

  sparse(): Matrix {
    return this.#residual.excess(this.#thresholds);
  }

  outliers(): Outlier[] {
    const { lines, positions } = this.#noise;
    const found: Outlier[] = [];
    forEachExcess(this.#residual, this.#thresholds, (row, column, value) => {
      const strength = Math.min(Math.abs(value) / lines[row] / positions[column], Number.MAX_VALUE);
      found.push({ row, column, value, strength });
    });
    return found.sort((a, b) => b.strength - a.strength);
  }
}
