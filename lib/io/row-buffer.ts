/// <reference lib="es2024.arraybuffer" />
import type { Matrix, Values } from "../linalg/matrix";
import { requireSize } from "./limits";
import { matrixFor } from "./number-types";

const BLOCK_ENTRIES = 1 << 19;

/** Collects rows whose number is not known, in little more memory than the matrix that they make. */
export class RowBuffer {
  rows = 0;
  readonly #blocks: (Float64Array<ArrayBuffer> | Float32Array<ArrayBuffer>)[] = [];
  readonly #blockRows: number;

  constructor(
    private readonly path: string,
    readonly columns: number,
    private readonly type: "f4" | "f8",
    private readonly maxEntries?: number,
  ) {
    this.#blockRows = Math.ceil(BLOCK_ENTRIES / columns);
  }

  add(row: ArrayLike<number>): void {
    requireSize(this.path, this.rows + 1, this.columns, this.maxEntries);
    const place = this.rows++ % this.#blockRows;
    if (place === 0) {
      const Block = this.type === "f4" ? Float32Array : Float64Array;
      const bytes = this.#blockRows * this.columns * Block.BYTES_PER_ELEMENT;
      this.#blocks.push(new Block(new ArrayBuffer(bytes, { maxByteLength: bytes })));
    }
    this.#blocks[this.#blocks.length - 1].set(row, place * this.columns);
  }

  finish(): Matrix<Values> {
    const matrix = matrixFor(this.type, this.rows, this.columns);
    this.#blocks.splice(0).forEach((block, k) => {
      const start = k * block.length;
      matrix.data.set(block.subarray(0, matrix.data.length - start), start);
      // This returns the block's memory at once, while the matrix takes its own only as it fills.
      block.buffer.resize(0);
    });
    return matrix;
  }
}
