// Streams bytes as lines of text, in whichever encoding and with whichever line ends they have.
import { isAscii } from "node:buffer";
import { TextDecoder } from "node:util";
import { invalidFile } from "./files";
import { MOST_LINE_LENGTH, requireAtMost } from "./limits";
import type { Source } from "./source";

const FALLBACK = "windows-1252";
const READ_BYTES = 1 << 20;
const SLICE_BYTES = 1 << 16;

/** Few reads, into one buffer, and strings short enough to be collected cheaply. */
async function* slicesOf(source: Source): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  for (let count; (count = await source.fill(buffer)) > 0;) {
    for (let at = 0; at < count; at += SLICE_BYTES) {
      yield buffer.subarray(at, Math.min(count, at + SLICE_BYTES));
    }
  }
}

/** UTF-16 shows in its byte-order mark, or in the zero bytes of digits and Latin letters. */
function wideEncodingOf(start: Buffer): string | undefined {
  const [a, b, c, d] = start;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

/** Text in a code page hardly ever spells a character of UTF-8, so one of those outweighs stray bytes. */
function looksLikeUtf8(bytes: Buffer): boolean {
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes, { stream: true });
  return !text.includes("\ufffd") || (/[\u0080-\ufffc]/.test(text) && !bytes.includes(0));
}

/** Leaves the choice of encoding open until the first byte that depends on it. */
class Decoder {
  #decoder?: TextDecoder;

  constructor(
    private readonly name: string,
    public encoding: string | undefined,
  ) {}

  /** Without `bytes`, checks that the text did not end inside a character. */
  decode(bytes?: Buffer): string {
    const text = this.#convert(bytes);
    if (!text.includes("\0")) return text;
    throw invalidFile(this.name, "text, or a file in one of the known formats", "other bytes");
  }

  #convert(bytes?: Buffer): string {
    if (this.encoding === undefined) {
      if (!bytes || isAscii(bytes)) return bytes?.toString("latin1") ?? "";
      this.encoding = looksLikeUtf8(bytes) ? "utf-8" : FALLBACK;
    }
    this.#decoder ??= new TextDecoder(this.encoding, { fatal: true });
    try {
      return this.#decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      const got = "other bytes; if it is in another encoding, name that with --encoding";
      throw invalidFile(this.name, `whole text in ${this.encoding}`, got);
    }
  }
}

/** Calls `visit` on each line, counted from 1. Returns the encoding, unless all was ASCII. */
export async function forEachLine(
  source: Source,
  encoding: string | undefined,
  visit: (text: string, line: number) => void,
): Promise<string | undefined> {
  const decoder = new Decoder(source.name, encoding ?? wideEncodingOf(await source.peek(4)));
  let [line, unfinished, endedInReturn] = [0, "", false];
  for await (const bytes of slicesOf(source)) {
    const text = decoder.decode(bytes);
    const fresh: string = endedInReturn && text.startsWith("\n") ? text.slice(1) : text;
    endedInReturn = text.endsWith("\r");
    const lines = fresh.split(fresh.includes("\r") ? /\r\n?|\n/ : "\n");
    lines[0] = unfinished + lines[0];
    requireAtMost(
      `${source.name}, line ${line + 1}`,
      lines[0].length,
      MOST_LINE_LENGTH,
      "characters",
    );
    unfinished = lines.pop() ?? "";
    for (const finished of lines) visit(finished, ++line);
  }
  decoder.decode();
  if (unfinished !== "") visit(unfinished, line + 1);
  return decoder.encoding;
}
