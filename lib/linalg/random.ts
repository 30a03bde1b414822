import { Matrix } from "./matrix";
import { firstOf, tabulate } from "./vector";

function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
  return (word ^ (word >>> 15)) >>> 0;
}

const STEP = 0x9e3779b9;

const toUniform = (state: number): number => (scramble(state) + 0.5) / 2 ** 32;

/** A seeded SplitMix32 generator: ample for samples and starting blocks, and the same everywhere. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = scramble(seed) ^ Math.floor(seed / 2 ** 32);
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    this.#state = (this.#state + STEP) | 0;
    return toUniform(this.#state);
  }

  gaussian(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  gaussianMatrix(rows: number, columns: number): Matrix {
    return new Matrix(
      rows,
      columns,
      tabulate(rows * columns, () => this.gaussian()),
    );
  }

  /** `count` distinct indices below `length`, in increasing order; all of them if there are fewer. */
  sample(length: number, count: number): Uint32Array {
    const indices = new Uint32Array(Math.min(Math.ceil(count), length));
    let [state, taken] = [this.#state, 0];
    for (let index = 0; index < length; index++) {
      state = (state + STEP) | 0;
      if (toUniform(state) * (length - index) < count - taken) indices[taken++] = index;
    }
    this.#state = state;
    return firstOf(indices, taken);
  }
}
