// The header of NumPy's .npy format, versions 1 to 3.
import { describe, RpcaError } from "../../errors";
import { invalidFile } from "../files";
import { MOST_DIMENSIONS, requireAtMost } from "../limits";
import { bytesOf, type Decode, DECODERS, isNumberType, type NumberType } from "../number-types";
import { shapeText, sizeOf } from "../shape";

const MAGIC = Buffer.from("\x93NUMPY", "latin1");
const LONGEST_TEXT = 1 << 16;

/** This much of a file's start holds any header that is accepted. */
export const NPY_HEADER_BYTES = 12 + LONGEST_TEXT;

const REFUSED_KINDS: Readonly<Partial<Record<string, string>>> = {
  c: "complex numbers",
  U: "text",
  S: "text",
  O: "Python objects",
  M: "dates",
  m: "durations",
  f: "long doubles, whose layout depends on the machine",
};

export interface NpyHeader {
  readonly type: NumberType;
  readonly decode: Decode;
  readonly itemBytes: number;
  readonly littleEndian: boolean;
  readonly columnMajor: boolean;
  readonly shape: readonly number[];
  /** Where the first entry lies in the file. */
  readonly dataOffset: number;
}

/** A sound file that holds something else. An archive may have such members beside its matrix. */
export class NotAMatrix extends RpcaError {
  constructor(
    path: string,
    expected: string,
    readonly content: string,
  ) {
    super("RPCA_INVALID_FILE", invalidFile(path, expected, content).message);
  }
}

/** The Python dictionary that follows the signature, and where it ends. */
export function dictionaryOf(path: string, start: Buffer): { text: string; end: number } {
  const cutShort = (): RpcaError => invalidFile(path, "a whole .npy file", "one that is cut short");
  if (start.length < 12) throw cutShort();
  if (!start.subarray(0, 6).equals(MAGIC)) {
    throw invalidFile(path, "a .npy file", "one without NumPy's signature");
  }
  if (start[6] < 1 || start[6] > 3) {
    throw invalidFile(path, ".npy version 1, 2 or 3", `version ${start[6]}`);
  }
  const lengthBytes = start[6] === 1 ? 2 : 4;
  const length = start.readUIntLE(8, lengthBytes);
  if (length > LONGEST_TEXT) {
    throw invalidFile(path, `a header of at most ${LONGEST_TEXT} bytes`, String(length));
  }
  const end = 8 + lengthBytes + length;
  if (start.length < end) throw cutShort();
  return { text: start.toString("latin1", end - length, end), end };
}

/**
 * Reads the header from the first `NPY_HEADER_BYTES` of a file, or all of a shorter one, and checks
 * that the file, if its size is known, is as long as it promises. It sets no limit on the matrix.
 */
export function parseArrayHeader(
  path: string,
  firstBytes: Uint8Array,
  fileSize: number | undefined,
): NpyHeader {
  const start = Buffer.from(firstBytes.buffer, firstBytes.byteOffset, firstBytes.length);
  const { text, end: dataOffset } = dictionaryOf(path, start);
  const field = (name: string, pattern: string): string => {
    const value = new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(text)?.[1];
    if (value !== undefined) return value;
    throw invalidFile(path, `a .npy header with ${name}`, describe(text.trim()));
  };

  const descr = field("descr", `['"]?(\\[|[<>|=]?\\w+)`);
  const type = descr.replace(/^[<>|=]/, "");
  if (!isNumberType(type)) {
    const kind = type === "[" ? "records" : `${REFUSED_KINDS[type[0]] ?? "the type"} (${descr})`;
    throw new NotAMatrix(path, "real numbers of at most 64 bits", kind);
  }
  const shape = (field("shape", "\\(([\\d\\s,L]*)\\)").match(/\d+/g) ?? []).map(Number);
  requireAtMost(path, shape.length, MOST_DIMENSIONS, "dimensions");

  const itemBytes = bytesOf(type);
  const promised = sizeOf(shape) * itemBytes;
  if (fileSize !== undefined && fileSize - dataOffset !== promised) {
    const expected = `${promised} bytes of data for ${shapeText(shape) || 1} entries`;
    throw invalidFile(path, expected, String(fileSize - dataOffset));
  }
  return {
    type,
    decode: DECODERS[type],
    itemBytes,
    littleEndian: descr[0] !== ">",
    columnMajor: field("fortran_order", "(True|False)") === "True",
    shape,
    dataOffset,
  };
}

/** As `parseArrayHeader`, for an array that makes a matrix. */
export function parseNpyHeader(
  path: string,
  firstBytes: Uint8Array,
  fileSize: number | undefined,
): NpyHeader {
  const header = parseArrayHeader(path, firstBytes, fileSize);
  const { shape } = header;
  if (shape.length === 0) throw new NotAMatrix(path, "at least one dimension", "the shape ()");
  if (shape.includes(0)) throw new NotAMatrix(path, "at least one entry", shapeText(shape));
  return header;
}

/** The header for little-endian floats of 4 or 8 bytes, in C's order. */
export const npyHeader = (
  rows: number,
  columns: number,
  bytesPerItem: number,
  shape: readonly number[] = [rows, columns],
): Buffer => arrayHeader(`<f${bytesPerItem}`, shape);

/** @param descr NumPy's name for the type, with its byte order. */
export function arrayHeader(descr: string, shape: readonly number[]): Buffer {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  // The data starts on a 64-byte boundary, after ten bytes of signature, version and length.
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  return Buffer.concat([
    MAGIC,
    Buffer.of(1, 0, text.length % 256, text.length >> 8),
    Buffer.from(text),
  ]);
}
