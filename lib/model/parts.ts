// A matrix split into parts, each built only when asked for.
import { copy, sliceRows } from "../linalg/arrange";
import { type Forecast, type Standards, verdicts } from "../linalg/cells";
import { outer } from "../linalg/dense";
import { nonzeroOffsets } from "../linalg/entries";
import { type Logs, undoLogarithms } from "../linalg/logarithms";
import { Matrix, type Values } from "../linalg/matrix";
import { type Data, doublesOf, isSparse, rowsOf, type Span, spans } from "../linalg/source";
import { allIndices, filled, pick, tabulate, times } from "../linalg/vector";
import { OUTLIER_STRENGTH } from "../solver/influence";
import { checkOption, FRACTION } from "../solver/options";
import { FLOAT_ROUNDING, roundingOf } from "../solver/units";
import { EntryParts } from "./entry-parts";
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
interface Verdicts {
  /** The data, with each gap and outlier replaced by its expected value. */
  repaired(): Matrix;
  /** How far each entry is from what the others predict, in standard deviations; 0 at a gap. */
  deviations(): Matrix;
  /** Where each entry's right value lies, with probability `level`: 0.95 when left out. */
  intervals(level?: number): Intervals;
}

export interface Split extends Verdicts {
  readonly lowRank: Matrix;
  readonly sparse: Matrix;
  /** The nonzero entries of `sparse`, strongest first. */
  outliers(): Outlier[];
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

/** A split matrix that can be gone through in bounded memory. */
export interface Blocked {
  readonly rows: number;
  readonly columns: number;
  blocks(): Generator<RowBlock>;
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

/**
 * A float is rounded in proportion to its own size, which the levels of its row and column do not
 * follow. The fit through such entries may be off by as much again, and that is no outlier.
 */
const entryRounding = (data: Data): number =>
  (2 * Math.min(roundingOf(data), FLOAT_ROUNDING)) / OUTLIER_STRENGTH;

/** What the blocks of one matrix share. */
interface Whole extends Fitted {
  readonly given: Data;
  readonly standards: Standards;
}

class Block implements RowBlock {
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

export class Parts implements Blocked, Verdicts {
  readonly rows: number;
  readonly columns: number;
  readonly #whole: Whole;
  readonly #blockRows: number;
  /** A matrix of one block is judged once, however many of its parts are asked for. */
  readonly #only?: Block;
  /** For the parts of a compressed matrix that need no dense block. */
  readonly #entries?: EntryParts;

  constructor(given: Data, fitted: Fitted) {
    const { judge, cutoff = OUTLIER_STRENGTH, logs } = fitted;
    const rounding = logs ? 0 : entryRounding(given);
    const standards = { ...judge.standards, rounding, cutoff };
    this.rows = given.rows;
    this.columns = given.columns;
    this.#whole = { ...fitted, given, standards };
    this.#blockRows = judge.blockRows(given);
    if (given instanceof Matrix && given.rows <= this.#blockRows) {
      this.#only = new Block(this.#whole, 0, given.rows);
    }
    if (isSparse(given) && judge.atEntries && !logs) {
      this.#entries = new EntryParts(given, fitted, judge.atEntries, standards);
    }
  }

  lowRank(): Matrix {
    return outer(this.#whole.left, this.#whole.right);
  }

  sparse(): Matrix {
    return this.#joined(1, (block) => [block.sparse()])[0];
  }

  repaired(): Matrix {
    return this.#joined(1, (block) => [block.repaired()])[0];
  }

  deviations(): Matrix {
    return this.#joined(1, (block) => [block.deviations()])[0];
  }

  intervals(level?: number): Intervals {
    const [lower, upper] = this.#joined(2, (block) => {
      const ends = block.intervals(level);
      return [ends.lower, ends.upper];
    });
    return { lower, upper };
  }

  outliers(): Outlier[] {
    return [...this.listed()].sort((a, b) => b.strength - a.strength);
  }

  /** The outliers, in the order of the rows. */
  *listed(): Generator<Outlier> {
    for (const span of this.#spans()) {
      if (!this.#entries) yield* this.#block(span).outliers();
      else for (const each of this.#entries.outliers(span)) yield withKey(each, this.#whole.keys);
    }
  }

  /** What `repaired()` would put in these cells, were they gaps or outliers. */
  expectedAt(rows: Uint32Array, columns: Uint32Array): Float64Array {
    const order = allIndices(rows.length).sort((a, b) => rows[a] - rows[b]);
    const expected = new Float64Array(rows.length);
    let done = 0;
    for (const span of this.#spans()) {
      const first = done;
      while (rows[order[done]] < span[1]) done++;
      if (done === first) continue;
      const own = order.subarray(first, done);
      const [within, across] = [own.map((k) => rows[k] - span[0]), own.map((k) => columns[k])];
      const found =
        this.#entries?.expectedAt(span, within, across) ??
        pick(
          this.#block(span).expected().data,
          within.map((row, k) => row * this.columns + across[k]),
        );
      own.forEach((k, place) => (expected[k] = found[place]));
    }
    return expected;
  }

  *blocks(): Generator<RowBlock> {
    for (const span of spans(this.rows, this.#blockRows)) yield this.#block(span);
  }

  asSplit(): Split {
    return {
      lowRank: this.lowRank(),
      sparse: this.sparse(),
      outliers: () => this.outliers(),
      repaired: () => this.repaired(),
      deviations: () => this.deviations(),
      intervals: (level) => this.intervals(level),
    };
  }

  #spans(): Iterable<Span> {
    return this.#entries?.spans() ?? spans(this.rows, this.#blockRows);
  }

  #block(span: Span): Block {
    return this.#only ?? new Block(this.#whole, ...span);
  }

  #joined(count: number, partsOf: (block: RowBlock) => Matrix[]): Matrix[] {
    if (this.#only) return partsOf(this.#only);
    const wholes = Array.from({ length: count }, () => new Matrix(this.rows, this.columns));
    for (const block of this.blocks()) {
      partsOf(block).forEach(({ data }, k) => {
        wholes[k].data.set(data, block.firstRow * this.columns);
      });
    }
    return wholes;
  }
}
