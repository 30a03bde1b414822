// Consecutive rows of a split matrix, and what is said of their entries.
import { copy, sliceRows } from "../linalg/arrange";
import { type Forecast, type Standards, verdicts } from "../linalg/cells";
import { outer } from "../linalg/dense";
import { nonzeroOffsets } from "../linalg/entries";
import { type Logs, undoLogarithms } from "../linalg/logarithms";
import { Matrix, type Values } from "../linalg/matrix";
import { type Data, doublesOf, rowsOf } from "../linalg/source";
import { filled, tabulate, times } from "../linalg/vector";
import { checkOption, FRACTION } from "../solver/options";
import type { Judge } from "./judge";
import { inLogarithms, logsWithin } from "./preprocess";

const DEFAULT_LEVEL = 0.95;

export interface Outlier {
  /** From 0. */
  readonly row: number;
  readonly column: number;
  /** The column's, where the data was an array of objects. */
  readonly key?: string;
  /** The entry of the sparse part: the data less the low-rank part. */
  readonly value: number;
  /** The size of the entry of `deviations()`. */
  readonly strength: number;
  /** What `repaired()` puts there. */
  readonly expected: number;
}

export interface Intervals {
  readonly lower: Matrix;
  readonly upper: Matrix;
}

/** What is said of every entry. */
export interface Verdicts {
  /** The data, with each gap and outlier replaced by its expected value. */
  repaired(): Matrix;
  /** How far each entry is from what the others predict, in standard deviations; 0 at a gap. */
  deviations(): Matrix;
  /** Where each entry's right value lies, with probability `level`: 0.95 when left out. */
  intervals(level?: number): Intervals;
}

/** Consecutive rows of a split matrix. Each part is built only when asked for. */
export interface RowBlock extends Verdicts {
  readonly firstRow: number;
  data(): Matrix<Values>;
  /** @internal The data in the units of L, which `preprocess` changes. */
  asFitted(): Matrix;
  /** @internal What `repaired()` would put in each entry. */
  expected(): Matrix;
  /** @internal The offsets of the gaps and outliers. */
  suspects(): Float64Array;
  lowRank(): Matrix;
  sparse(): Matrix;
  /** In the order of the rows, which count from the top of the whole matrix. */
  outliers(): Generator<Outlier>;
}

/** The low-rank part is left · rightᵀ. With `logs`, it and the judge describe the logarithms. */
export interface Fitted {
  readonly left: Matrix;
  readonly right: Matrix;
  readonly judge: Judge;
  readonly cutoff?: number;
  readonly logs?: Logs;
  readonly keys?: readonly string[];
}

/** With its column's key, if there are any. */
export const withKey = <T extends { readonly column: number }>(
  item: T,
  keys?: readonly string[],
): T => (keys ? { ...item, key: keys[item.column] } : item);

/** What the blocks of one matrix share. */
export interface Whole extends Fitted {
  readonly given: Data;
  readonly standards: Standards;
}

export class Block implements RowBlock {
  readonly #whole: Whole;
  readonly #end: number;
  #data?: Matrix<Values>;
  #judged?: [Matrix, Forecast, Standards];

  constructor(
    whole: Whole,
    readonly firstRow: number,
    end: number,
  ) {
    this.#whole = whole;
    this.#end = end;
  }

  readonly data = (): Matrix<Values> =>
    (this.#data ??= rowsOf(this.#whole.given, this.firstRow, this.#end));

  readonly asFitted = (): Matrix => this.#read(this.firstRow, this.#end);

  readonly lowRank = (): Matrix =>
    outer(sliceRows(this.#whole.left, this.firstRow, this.#end), this.#whole.right);

  readonly sparse = (): Matrix => verdicts("excess", ...this.#judge(), { out: this.lowRank() });

  readonly deviations = (): Matrix => verdicts("deviations", ...this.#judge());

  readonly repaired = (): Matrix => {
    const out = copy(doublesOf(this.data(), 0, this.#end - this.firstRow));
    if (!this.#whole.logs) return verdicts("repairs", ...this.#judge(), { out });
    const blank = new Matrix(out.rows, out.columns, filled(out.data.length, NaN));
    return this.#inUnits(verdicts("repairs", ...this.#judge(), { out: blank }), out);
  };

  readonly intervals = (level = DEFAULT_LEVEL): Intervals => {
    checkOption("level", level, FRACTION);
    const halfWidths = this.#whole.judge.halfWidths(level);
    const [lower, upper] = [-1, 1].map((sign) =>
      this.#inUnits(verdicts("fills", ...this.#judge(), { shifts: times(halfWidths, sign) })),
    );
    return { lower, upper };
  };

  readonly expected = (): Matrix => this.#inUnits(verdicts("fills", ...this.#judge()));

  readonly suspects = (): Float64Array => {
    const [data, forecast, standards] = this.#judge();
    // Held between 1 and 1, each repair is a mark.
    const limits = new Matrix(
      data.columns,
      3,
      tabulate(3 * data.columns, (at) => Number(at % 3 < 2)),
    );
    return nonzeroOffsets(verdicts("repairs", data, forecast, { ...standards, limits }));
  };

  readonly outliers = (): Generator<Outlier> => this.#outliers();

  *#outliers(): Generator<Outlier> {
    const sparse = this.sparse();
    const offsets = nonzeroOffsets(sparse);
    if (offsets.length === 0) return;
    const [deviations, repaired] = [this.deviations().data, this.repaired().data];
    for (const at of offsets) {
      yield withKey(
        {
          row: this.firstRow + Math.floor(at / sparse.columns),
          column: at % sparse.columns,
          value: sparse.data[at],
          strength: Math.abs(deviations[at]),
          expected: repaired[at],
        },
        this.#whole.keys,
      );
    }
  }

  #inUnits(values: Matrix, out = values): Matrix {
    const { logs } = this.#whole;
    return logs ? undoLogarithms(values, logsWithin(logs, this.firstRow, this.#end), out) : values;
  }

  readonly #read = (start: number, end: number): Matrix => {
    const { given, logs } = this.#whole;
    const isOwn = start === this.firstRow && end === this.#end;
    const rows = isOwn ? this.data() : rowsOf(given, start, end);
    return doublesOf(inLogarithms(rows, logs && logsWithin(logs, start, end)), 0, end - start);
  };

  #judge(): [Matrix, Forecast, Standards] {
    const { judge, standards } = this.#whole;
    return (this.#judged ??= [
      this.asFitted(),
      judge.forecast(this.#read, this.firstRow, this.#end),
      standards,
    ]);
  }
}
