// NumPy's .npy format, versions 1 to 3.
import { type FileHandle, open } from "node:fs/promises";
import { describe, mismatch, type RpcaError } from "../errors";
import { Matrix, type Values } from "../linalg/matrix";
import type { Content } from "./files";

const NPY_MAGIC = Buffer.from("\x93NUMPY", "latin1");
const LONGEST_HEADER = 1 << 16;
const PIECE_BYTES = 1 << 24;
const MOST_ENTRIES = 2 ** 32;

type Decode = (view: DataView, offset: number, littleEndian: boolean) => number;

function decodeHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction > 0 ? NaN : sign * Infinity;
  return exponent === 0 ? sign * 2 ** -14 * fraction : sign * 2 ** (exponent - 15) * (1 + fraction);
}

const DECODERS: Readonly<Partial<Record<string, Decode>>> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => decodeHalf(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

const REFUSED_KINDS: Readonly<Partial<Record<string, string>>> = {
  c: "complex numbers",
  U: "text",
  S: "text",
  O: "Python objects",
  M: "dates",
};

interface Header {
  readonly type: string;
  readonly decode: Decode;
  readonly itemBytes: number;
  readonly littleEndian: boolean;
  readonly columnMajor: boolean;
  readonly rows: number;
  readonly columns: number;
}

const invalid = (path: string, expected: string, got: string): RpcaError =>
  mismatch("RPCA_INVALID_FILE", path, expected, got);

function parseHeader(path: string, text: string): Header {
  const field = (name: string, pattern: string): string => {
    const value = new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(text)?.[1];
    if (value === undefined) {
      throw invalid(path, `a .npy header with ${name}`, describe(text.trim()));
    }
    return value;
  };
  const descr = field("descr", `['"]?(\\[|[<>|=]?\\w+)`);
  const type = descr.replace(/^[<>|=]/, "");
  const decode = Object.hasOwn(DECODERS, type) ? DECODERS[type] : undefined;
  if (!decode) {
    const kind = type === "[" ? "records" : `${REFUSED_KINDS[type[0]] ?? "the type"} (${descr})`;
    throw invalid(path, "real numbers of at most 64 bits", kind);
  }
  const shape = (field("shape", "\\(([\\d\\s,L]*)\\)").match(/\d+/g) ?? []).map(Number);
  if (shape.length < 1 || shape.length > 2) {
    throw invalid(path, "one or two dimensions", `the shape (${shape.join(", ")})`);
  }
  const [rows, columns = 1] = shape;
  if (rows * columns === 0 || rows * columns > MOST_ENTRIES) {
    throw invalid(path, `from 1 to ${MOST_ENTRIES} entries`, `${rows} × ${columns}`);
  }
  const columnMajor = field("fortran_order", "(True|False)") === "True";
  return {
    type,
    decode,
    itemBytes: Number(type[1]),
    littleEndian: descr[0] !== ">",
    columnMajor,
    rows,
    columns,
  };
}

async function readInto(path: string, file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const { bytesRead } = await file.read(bytes, done, bytes.length - done, null);
    if (bytesRead === 0) throw invalid(path, "a whole .npy file", "one that is cut short");
    done += bytesRead;
  }
}

async function readHeader(path: string, file: FileHandle): Promise<Header> {
  const read = async (count: number): Promise<Buffer> => {
    const bytes = Buffer.alloc(count);
    await readInto(path, file, bytes);
    return bytes;
  };
  const start = await read(8);
  if (!start.subarray(0, 6).equals(NPY_MAGIC)) {
    throw invalid(path, "a .npy file", "one without NumPy's signature");
  }
  if (start[6] < 1 || start[6] > 3) {
    throw invalid(path, ".npy version 1, 2 or 3", `version ${start[6]}`);
  }
  const lengthBytes = start[6] === 1 ? 2 : 4;
  const length = (await read(lengthBytes)).readUIntLE(0, lengthBytes);
  if (length > LONGEST_HEADER) {
    throw invalid(path, `a header of at most ${LONGEST_HEADER} bytes`, String(length));
  }

  const header = parseHeader(path, (await read(length)).toString("latin1"));
  const promised = header.rows * header.columns * header.itemBytes;
  const present = (await file.stat()).size - (8 + lengthBytes + length);
  if (present !== promised) {
    throw invalid(
      path,
      `${promised} bytes of data for ${header.rows} × ${header.columns} entries`,
      String(present),
    );
  }
  return header;
}

export async function readNpy(path: string): Promise<Matrix<Values>> {
  const file = await open(path);
  try {
    const { type, decode, itemBytes, littleEndian, columnMajor, rows, columns } = await readHeader(
      path,
      file,
    );
    const count = rows * columns;
    const values = type === "f4" ? new Float32Array(count) : new Float64Array(count);
    const isAsInMemory = (type === "f8" || type === "f4") && littleEndian && !columnMajor;
    const pieceItems = Math.min(count, PIECE_BYTES / itemBytes);
    const piece = new DataView(new ArrayBuffer(isAsInMemory ? 0 : pieceItems * itemBytes));

    for (let first = 0; first < count; first += pieceItems) {
      const items = Math.min(pieceItems, count - first);
      const [buffer, offset] = isAsInMemory
        ? [values.buffer, first * itemBytes]
        : [piece.buffer, 0];
      await readInto(path, file, new Uint8Array(buffer, offset, items * itemBytes));
      for (let k = 0, at = first; k < items && !isAsInMemory; k++, at++) {
        const place = columnMajor ? (at % rows) * columns + Math.floor(at / rows) : at;
        values[place] = decode(piece, k * itemBytes, littleEndian);
      }
    }
    return new Matrix(rows, columns, values);
  } finally {
    await file.close();
  }
}

export function* npyContent({ rows, columns, data }: Matrix<Values>): Content {
  const fields = `{'descr': '<f${data.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  // The data starts on a 64-byte boundary, after ten bytes of signature, version and length.
  const header = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  yield Buffer.concat([
    NPY_MAGIC,
    Buffer.of(1, 0, header.length % 256, header.length >> 8),
    Buffer.from(header),
  ]);
  for (let done = 0; done < data.byteLength; done += PIECE_BYTES) {
    yield new Uint8Array(
      data.buffer,
      data.byteOffset + done,
      Math.min(PIECE_BYTES, data.byteLength - done),
    );
  }
}
