// The parts of a file that has too many rows to keep a factor for. Its rows are fitted as they are read.
import { fitStretch, stretchesOf } from "../decompose/tall/stretches";
import { scoresOf } from "../decompose/tall/survey";
import { Matrix } from "../linalg/matrix";
import type { Source, Span } from "../linalg/source";
import { indicesWhere } from "../linalg/vector";
import type { ModelData } from "../model/format";
import type { Intervals, Outlier, RowBlock } from "../model/block";
import type { Blocked, Parts } from "../model/parts";

/** Of the budget: for the fits of stretches, which then need not be made again. */
const KEPT_SHARE = 0.4;

/** A block of a stretch that begins at the row `start`. */
const placed = (block: RowBlock, start: number): RowBlock => ({
  ...block,
  firstRow: start + block.firstRow,
  *outliers() {
    for (const outlier of block.outliers()) yield { ...outlier, row: start + outlier.row };
  },
});

export class TallParts implements Blocked {
  readonly rows: number;
  readonly columns: number;
  readonly #kept = new Map<number, Parts>();
  readonly #keptRows: number;

  constructor(
    private readonly model: ModelData,
    private readonly data: Source,
    memory: number,
  ) {
    this.rows = data.rows;
    this.columns = data.columns;
    const doublesARow = model.columnFactor.columns + (model.noisy?.strengths.length ?? 0) + 4;
    this.#keptRows = (KEPT_SHARE * memory) / 8 / doublesARow;
  }

  scores(): Matrix {
    const { model, data } = this;
    const scores = new Matrix(this.rows, model.components.rows);
    for (const span of stretchesOf(data)) {
      const own = scoresOf(model, fitStretch(model, data, span).left);
      scores.data.set(own.data, span[0] * scores.columns);
    }
    return scores;
  }

  lowRank(): Matrix {
    return this.#joined((parts) => [parts.lowRank()])[0];
  }

  sparse(): Matrix {
    return this.#joined((parts) => [parts.sparse()])[0];
  }

  repaired(): Matrix {
    return this.#joined((parts) => [parts.repaired()])[0];
  }

  deviations(): Matrix {
    return this.#joined((parts) => [parts.deviations()])[0];
  }

  intervals(level?: number): Intervals {
    const [lower, upper] = this.#joined((parts) => {
      const ends = parts.intervals(level);
      return [ends.lower, ends.upper];
    });
    return { lower, upper };
  }

  outliers(): Outlier[] {
    const all: Outlier[] = [];
    for (const block of this.blocks()) for (const outlier of block.outliers()) all.push(outlier);
    return all.sort((a, b) => b.strength - a.strength);
  }

  expectedAt(rows: Uint32Array, columns: Uint32Array): Float64Array {
    const expected = new Float64Array(rows.length);
    for (const [start, end] of stretchesOf(this.data)) {
      const own = indicesWhere(rows.length, (k) => rows[k] >= start && rows[k] < end);
      if (own.length === 0) continue;
      const [within, across] = [own.map((k) => rows[k] - start), own.map((k) => columns[k])];
      const found = this.#partsOf([start, end]).expectedAt(within, across);
      own.forEach((k, place) => (expected[k] = found[place]));
    }
    return expected;
  }

  *blocks(): Generator<RowBlock> {
    for (const [start, parts] of this.#stretches()) {
      for (const block of parts.blocks()) yield placed(block, start);
    }
  }

  #partsOf([start, end]: Span): Parts {
    const parts = this.#kept.get(start) ?? fitStretch(this.model, this.data, [start, end]).parts();
    if (end <= this.#keptRows) this.#kept.set(start, parts);
    return parts;
  }

  *#stretches(): Generator<[start: number, parts: Parts]> {
    for (const span of stretchesOf(this.data)) yield [span[0], this.#partsOf(span)];
  }

  #joined(matricesOf: (parts: Parts) => Matrix[]): Matrix[] {
    const wholes: Matrix[] = [];
    for (const [start, parts] of this.#stretches()) {
      matricesOf(parts).forEach(({ data }, k) => {
        (wholes[k] ??= new Matrix(this.rows, this.columns)).data.set(data, start * this.columns);
      });
    }
    return wholes;
  }
}
