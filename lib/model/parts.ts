// A matrix split into parts, each built only when asked for.
import { sliceRows } from "../linalg/arrange";
import { outer } from "../linalg/dense";
import { excessEntries } from "../linalg/entries";
import type { Matrix, Values } from "../linalg/matrix";
import { type Levels, plainSide, Residual } from "../linalg/residual";
import { type Data, rowBlocks, rowsOf } from "../linalg/source";
import { times } from "../linalg/vector";
import { OUTLIER_STRENGTH } from "../solver/influence";
import { FLOAT_ROUNDING, roundingOf } from "../solver/units";

export interface Outlier {
  /** From 0. */
  readonly row: number;
  readonly column: number;
  /** The entry of the sparse part: the data less the low-rank part. */
  readonly value: number;
  /** The size of `value`, in standard deviations of the noise at that entry. */
  readonly strength: number;
}

/** Consecutive rows of a split matrix. Each part is built only when asked for. */
export interface RowBlock {
  readonly firstRow: number;
  data(): Matrix<Values>;
  lowRank(): Matrix;
  sparse(): Matrix;
  /** In the order of the rows, which count from the top of the whole matrix. */
  outliers(): Generator<Outlier>;
}

/** A split matrix that can be gone through in bounded memory. */
export interface Blocked {
  readonly rows: number;
  readonly columns: number;
  blocks(): Generator<RowBlock>;
}

/**
 * A float is rounded in proportion to its own size, which the levels of its row and column do not
 * follow. The fit through such entries may be off by as much again.
 */
const entryRounding = (data: Data): number => 2 * Math.min(roundingOf(data), FLOAT_ROUNDING);

export class Parts implements Blocked {
  readonly rows: number;
  readonly columns: number;
  readonly #residual: Residual;
  readonly #noise: Levels;
  readonly #thresholds: Levels;

  /** The low-rank part is left · rightᵀ, and `noise` runs along the rows. */
  constructor(
    data: Data,
    left: Matrix,
    right: Matrix,
    noise: Levels,
    private readonly rounding = entryRounding(data),
  ) {
    this.rows = data.rows;
    this.columns = data.columns;
    this.#residual = new Residual(data, plainSide(left), plainSide(right));
    this.#noise = noise;
    this.#thresholds = { ...noise, lines: times(noise.lines, OUTLIER_STRENGTH) };
  }

  lowRank(): Matrix {
    return outer(this.#residual.lines.factor, this.#residual.positions.factor);
  }

  sparse(): Matrix {
    return this.#residual.excess(this.#thresholds, this.rounding);
  }

  outliers(): Outlier[] {
    return [...this.#outliersFrom(0)].sort((a, b) => b.strength - a.strength);
  }

  *blocks(): Generator<RowBlock> {
    const { data, lines, positions } = this.#residual;
    for (const [start, end] of rowBlocks(data)) {
      const left = sliceRows(lines.factor, start, end);
      const noise = { ...this.#noise, lines: this.#noise.lines.subarray(start, end) };
      let rows: Matrix<Values> | undefined;
      const read = (): Matrix<Values> => (rows ??= rowsOf(data, start, end));
      const parts = (): Parts => new Parts(read(), left, positions.factor, noise, this.rounding);
      yield {
        firstRow: start,
        data: read,
        lowRank: () => outer(left, positions.factor),
        sparse: () => parts().sparse(),
        outliers: () => parts().#outliersFrom(start),
      };
    }
  }

  *#outliersFrom(firstRow: number): Generator<Outlier> {
    const { lines, positions } = this.#noise;
    const entries = excessEntries(this.#residual, this.#thresholds, this.rounding);
    for (const [row, column, value] of entries) {
      const strength = Math.min(Math.abs(value) / lines[row] / positions[column], Number.MAX_VALUE);
      yield { row: firstRow + row, column, value, strength };
    }
  }
}
