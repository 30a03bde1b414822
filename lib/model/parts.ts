// A matrix split into parts, each built only when asked for.
import { outer } from "../linalg/dense";
import { Matrix } from "../linalg/matrix";
import { type Data, isSparse, type Span, spans } from "../linalg/source";
import { allIndices, pick } from "../linalg/vector";
import { OUTLIER_STRENGTH } from "../solver/influence";
import { FLOAT_ROUNDING, roundingOf } from "../solver/units";
import {
  Block,
  type Fitted,
  type Intervals,
  type Outlier,
  type RowBlock,
  type Verdicts,
  type Whole,
  withKey,
} from "./block";
import { EntryParts } from "./entry-parts";

export interface Split extends Verdicts {
  readonly lowRank: Matrix;
  readonly sparse: Matrix;
  /** The nonzero entries of `sparse`, strongest first. */
  outliers(): Outlier[];
}

/** A split matrix that can be gone through in bounded memory. */
export interface Blocked {
  readonly rows: number;
  readonly columns: number;
  blocks(): Generator<RowBlock>;
}

/**
 * A float is rounded in proportion to its own size, which the levels of its row and column do not
 * follow. The fit through such entries may be off by as much again, and that is no outlier.
 */
const entryRounding = (data: Data): number =>
  (2 * Math.min(roundingOf(data), FLOAT_ROUNDING)) / OUTLIER_STRENGTH;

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
