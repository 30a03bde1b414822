// Text that can be edited with no other byte changing. A raw string has a character for each byte of
// the file, or for each two in UTF-16; decoding and encoding again would not always give those back.
import { TextDecoder } from "node:util";

export interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const BEYOND_ASCII = /[^\0-\x7f]/;

export class Codec {
  readonly #decoder: TextDecoder;
  readonly #isWide: boolean;
  #spellings?: Map<string, string>;

  constructor(encoding = "utf-8") {
    this.#decoder = new TextDecoder(encoding, { ignoreBOM: true });
    this.#isWide = this.#decoder.encoding.startsWith("utf-16");
  }

  toRaw(bytes: Buffer): string {
    return this.#inOrder(bytes).toString(this.#isWide ? "utf16le" : "latin1");
  }

  toBytes(raw: string): Buffer {
    return this.#inOrder(Buffer.from(raw, this.#isWide ? "utf16le" : "latin1"));
  }

  encode(text: string): string {
    if (this.#isWide || !BEYOND_ASCII.test(text)) return text;
    if (this.#decoder.encoding === "utf-8") return Buffer.from(text).toString("latin1");
    const spellings = (this.#spellings ??= this.#allSpellings());
    return text.replace(/[^\0-\x7f]/gu, (letter) => spellings.get(letter) ?? "?");
  }

  open(raw: string): RawText {
    if (this.#isWide || !BEYOND_ASCII.test(raw)) {
      return new RawText(this, raw, (start, end) => raw.slice(start, end));
    }
    const bytes = Buffer.from(raw, "latin1");
    if (this.#decoder.encoding === "utf-8") {
      const text = bytes.toString();
      return new RawText(this, text, (start, end) => this.encode(text.slice(start, end)));
    }
    // Byte by byte, to learn where each character starts.
    const starts = [0];
    let text = "";
    for (let at = 0; at < bytes.length; at++) {
      text += this.#decoder.decode(bytes.subarray(at, at + 1), { stream: true });
      while (starts.length <= text.length) starts.push(at + 1);
    }
    return new RawText(this, text, (start, end) => raw.slice(starts[start], starts[end]));
  }

  #inOrder(bytes: Buffer): Buffer {
    return this.#decoder.encoding === "utf-16be" ? bytes.swap16() : bytes;
  }

  /** Node decodes the code pages, and encodes none. Their signs and units take one byte or two. */
  #allSpellings(): Map<string, string> {
    const spellings = new Map<string, string>();
    const learn = (...codes: number[]): boolean => {
      const decoder = this.#decoder;
      const letter = decoder.decode(Uint8Array.from(codes), { stream: true }) + decoder.decode();
      if (!spellings.has(letter)) spellings.set(letter, String.fromCharCode(...codes));
      return letter !== "\ufffd";
    };
    for (let lead = 0x80; lead <= 0xff; lead++) {
      if (!learn(lead)) for (let trail = 0x40; trail <= 0xfe; trail++) learn(lead, trail);
    }
    return spellings;
  }
}

export class RawText {
  constructor(
    readonly codec: Codec,
    readonly text: string,
    /** A stretch of `text`, raw. */
    readonly raw: (start: number, end: number) => string,
  ) {}

  /** Raw. The replacements are in order. */
  with(replacements: Iterable<Replacement>): string {
    let [result, done] = ["", 0];
    for (const { start, end, text } of replacements) {
      result += this.raw(done, start) + this.codec.encode(text);
      done = end;
    }
    return result + this.raw(done, this.text.length);
  }
}
