// A level 5 MAT-file is a sequence of tagged elements, some of which hold further ones.
import type { RpcaError } from "../../errors";
import { invalidFile } from "../files";
import { bytesOf, DECODERS, type NumberType } from "../number-types";

export const ELEMENT = { matrix: 14, compressed: 15 } as const;
export const TAG_BYTES = 8;

const NUMBER_TYPES: Readonly<Partial<Record<number, NumberType>>> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};

export interface Element {
  readonly type: number;
  readonly bytes: Buffer;
}

export interface Numbers {
  readonly length: number;
  at(index: number): number;
}

export class Elements {
  #at = 0;

  constructor(
    private readonly path: string,
    private readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {}

  get hasMore(): boolean {
    return this.#at < this.bytes.length;
  }

  damaged(what: string): RpcaError {
    return invalidFile(this.path, "a sound MAT-file", what);
  }

  /** The type and length of the next element, which need not all be here. */
  tag(): { type: number; length: number; isSmall: boolean } {
    if (this.#at + TAG_BYTES > this.bytes.length) throw this.damaged("one that is cut short");
    const word = (at: number): number =>
      this.littleEndian ? this.bytes.readUInt32LE(at) : this.bytes.readUInt32BE(at);
    const first = word(this.#at);
    // Up to four bytes of data share the tag's own eight.
    const isSmall = first > 0xffff;
    return { type: first & 0xffff, length: isSmall ? first >>> 16 : word(this.#at + 4), isSmall };
  }

  next(): Element {
    const { type, length, isSmall } = this.tag();
    const start = this.#at + (isSmall ? 4 : TAG_BYTES);
    if (isSmall && length > 4) throw this.damaged("a wrong tag");
    if (start + length > this.bytes.length) throw this.damaged("one that is cut short");
    const padded = type === ELEMENT.compressed ? length : Math.ceil(length / 8) * 8;
    this.#at += TAG_BYTES + (isSmall ? 0 : padded);
    return { type, bytes: this.bytes.subarray(start, start + length) };
  }

  /** MATLAB stores numbers in the narrowest type that holds them, whatever their class. */
  numbers({ type: code, bytes }: Element = this.next()): Numbers {
    const type = NUMBER_TYPES[code];
    if (!type || bytes.length % bytesOf(type) !== 0) {
      throw this.damaged("other data where numbers belong");
    }
    const [decode, itemBytes] = [DECODERS[type], bytesOf(type)];
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return {
      length: bytes.length / itemBytes,
      at: (index) => decode(view, index * itemBytes, this.littleEndian),
    };
  }

  /** A reader of other bytes from the same file. */
  over(bytes: Buffer): Elements {
    return new Elements(this.path, bytes, this.littleEndian);
  }
}
