// The small arrays that `scipy.sparse.save_npz` puts in an archive. Unlike a matrix, they may be empty.
import type { RpcaError } from "../../errors";
import { invalidFile } from "../files";
import { dictionaryOf, parseArrayHeader } from "../npy/header";
import type { NumberType } from "../number-types";
import type { Member } from "../zip";

export interface Part {
  readonly name: string;
  readonly type: NumberType;
  readonly shape: readonly number[];
  readonly columnMajor: boolean;
  readonly length: number;
  /** In the order of storage. */
  at(offset: number): number;
}

export class SparseMembers {
  constructor(
    readonly path: string,
    private readonly members: readonly Member[],
  ) {}

  has(name: string): boolean {
    return this.#find(name) !== undefined;
  }

  wrong(name: string, expected: string, got: string): RpcaError {
    return invalidFile(this.#placeOf(name), expected, got);
  }

  /** A string of bytes, or of UTF-32 as old versions wrote it. */
  async text(name: string): Promise<string> {
    const bytes = await this.#bytesOf(name);
    const { end } = dictionaryOf(this.#placeOf(name), bytes);
    return bytes.toString("latin1", end, end + 64).replaceAll("\0", "");
  }

  async numbers(name: string, dimensions: number): Promise<Part> {
    const bytes = await this.#bytesOf(name);
    const header = parseArrayHeader(this.#placeOf(name), bytes, bytes.length);
    const { type, shape, columnMajor, decode, itemBytes, littleEndian, dataOffset } = header;
    if (shape.length !== dimensions) {
      const expected = `${dimensions} dimension${dimensions > 1 ? "s" : ""}`;
      throw this.wrong(name, expected, `the shape (${shape.join(", ")})`);
    }
    const view = new DataView(bytes.buffer, bytes.byteOffset + dataOffset);
    return {
      ...{ name, type, shape, columnMajor },
      length: (bytes.length - dataOffset) / itemBytes,
      at: (offset) => decode(view, offset * itemBytes, littleEndian),
    };
  }

  async integers(name: string, dimensions = 1): Promise<Part> {
    const part = await this.numbers(name, dimensions);
    if (/^[iu]/.test(part.type)) return part;
    throw this.wrong(name, "integers", `the type ${part.type}`);
  }

  /** The item at `offset`, which must be an index below `count`. */
  index(part: Part, offset: number, count: number): number {
    const index = part.at(offset);
    if (index >= 0 && index < count) return index;
    throw this.wrong(part.name, `an index from 0 to ${count - 1}`, `${index} at place ${offset}`);
  }

  requireLength(name: string, length: number, expected: number, why: string): void {
    if (length !== expected) throw this.wrong(name, `${expected} items, ${why}`, String(length));
  }

  #find(name: string): Member | undefined {
    return this.members.find((member) => member.name === `${name}.npy`);
  }

  #placeOf(name: string): string {
    return `${this.path}, member "${name}.npy"`;
  }

  async #bytesOf(name: string): Promise<Buffer> {
    const member = this.#find(name);
    if (!member) throw invalidFile(this.path, `a sparse matrix with ${name}.npy`, "one without");
    return member.read(async (source) => {
      const bytes = await source.whole();
      // Reaching the end is what has the checksum tested.
      await source.peek(1);
      return bytes;
    });
  }
}
