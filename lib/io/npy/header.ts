// The header of NumPy's .npy format, versions 1 to 3.
import { describe, mismatch, type RpcaError } from "../../errors";
import { bytesOf, type Decode, DECODERS, isNumberType, type NumberType } from "../number-types";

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
};

export interface NpyHeader {
  readonly type: NumberType;
  readonly decode: Decode;
  readonly itemBytes: number;
  readonly littleEndian: boolean;
  readonly columnMajor: boolean;
  readonly rows: number;
  readonly columns: number;
  /** Where the first entry lies in the file. */
  readonly dataOffset: number;
}

const invalid = (path: string, expected: string, got: string): RpcaError =>
  mismatch("RPCA_INVALID_FILE", path, expected, got);

/** The Python dictionary that follows the signature, and where it ends. */
function dictionaryOf(path: string, start: Buffer): { text: string; end: number } {
  const cutShort = (): RpcaError => invalid(path, "a whole .npy file", "one that is cut short");
  if (start.length < 12) throw cutShort();
  if (!start.subarray(0, 6).equals(MAGIC)) {
    throw invalid(path, "a .npy file", "one without NumPy's signature");
  }
  if (start[6] < 1 || start[6] > 3) {
    throw invalid(path, ".npy version 1, 2 or 3", `version ${start[6]}`);
  }
  const lengthBytes = start[6] === 1 ? 2 : 4;
  const length = start.readUIntLE(8, lengthBytes);
  if (length > LONGEST_TEXT) {
    throw invalid(path, `a header of at most ${LONGEST_TEXT} bytes`, String(length));
  }
  const end = 8 + lengthBytes + length;
  if (start.length < end) throw cutShort();
  return { text: start.toString("latin1", end - length, end), end };
}

/**
 * Reads the header from the first `NPY_HEADER_BYTES` of a file, or all of a shorter one, and checks
 * that the file is as long as it promises. It sets no limit on the size of the matrix.
 */
export function parseNpyHeader(path: string, firstBytes: Uint8Array, fileSize: number): NpyHeader {
  const start = Buffer.from(firstBytes.buffer, firstBytes.byteOffset, firstBytes.length);
  const { text, end: dataOffset } = dictionaryOf(path, start);
  const field = (name: string, pattern: string): string => {
    const value = new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(text)?.[1];
    if (value !== undefined) return value;
    throw invalid(path, `a .npy header with ${name}`, describe(text.trim()));
  };

  const descr = field("descr", `['"]?(\\[|[<>|=]?\\w+)`);
  const type = descr.replace(/^[<>|=]/, "");
  if (!isNumberType(type)) {
    const kind = type === "[" ? "records" : `${REFUSED_KINDS[type[0]] ?? "the type"} (${descr})`;
    throw invalid(path, "real numbers of at most 64 bits", kind);
  }
  const shape = (field("shape", "\\(([\\d\\s,L]*)\\)").match(/\d+/g) ?? []).map(Number);
  if (shape.length < 1 || shape.length > 2) {
    throw invalid(path, "one or two dimensions", `the shape (${shape.join(", ")})`);
  }
  const [rows, columns = 1] = shape;
  if (rows * columns === 0) throw invalid(path, "at least one entry", `${rows} × ${columns}`);

  const itemBytes = bytesOf(type);
  const promised = rows * columns * itemBytes;
  if (fileSize - dataOffset !== promised) {
    const expected = `${promised} bytes of data for ${rows} × ${columns} entries`;
    throw invalid(path, expected, String(fileSize - dataOffset));
  }
  return {
    type,
    decode: DECODERS[type],
    itemBytes,
    littleEndian: descr[0] !== ">",
    columnMajor: field("fortran_order", "(True|False)") === "True",
    rows,
    columns,
    dataOffset,
  };
}

/** The header for little-endian floats of 4 or 8 bytes, row by row. */
export function npyHeader(rows: number, columns: number, bytesPerItem: number): Buffer {
  const fields = `{'descr': '<f${bytesPerItem}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  // The data starts on a 64-byte boundary, after ten bytes of signature, version and length.
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  return Buffer.concat([
    MAGIC,
    Buffer.of(1, 0, text.length % 256, text.length >> 8),
    Buffer.from(text),
  ]);
}
