import { type FileHandle, open } from "node:fs/promises";
import { mismatch } from "../../errors";
import { Matrix, type Values } from "../../linalg/matrix";
import { NPY_HEADER_BYTES, parseNpyHeader } from "./header";

const PIECE_BYTES = 1 << 24;

async function readInto(
  path: string,
  file: FileHandle,
  bytes: Uint8Array,
  position: number,
): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const { bytesRead } = await file.read(bytes, done, bytes.length - done, position + done);
    if (bytesRead === 0)
      throw mismatch("RPCA_INVALID_FILE", path, "a whole .npy file", "one that is cut short");
    done += bytesRead;
  }
}

export async function readNpy(path: string): Promise<Matrix<Values>> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const start = new Uint8Array(Math.min(size, NPY_HEADER_BYTES));
    await readInto(path, file, start, 0);
    const { type, decode, itemBytes, littleEndian, columnMajor, rows, columns, dataOffset } =
      parseNpyHeader(path, start, size);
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
      await readInto(
        path,
        file,
        new Uint8Array(buffer, offset, items * itemBytes),
        dataOffset + first * itemBytes,
      );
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
