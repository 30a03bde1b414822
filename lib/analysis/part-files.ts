// L or S as a file, made block by block so that it need never be whole in memory.
import { Matrix, type Values } from "../linalg/matrix";
import type { Blocked } from "../model/parts";
import { contentOf, type Description, type Format } from "../io";
import { csvContent } from "../io/csv/write";
import type { Content } from "../io/files";
import { npyHeader } from "../io/npy/header";

export type PartName = "lowRank" | "sparse";

export function wholePart(
  parts: Blocked,
  name: PartName,
  Precision: new (length: number) => Values,
): Matrix<Values> {
  const { rows, columns } = parts;
  const values = new Precision(rows * columns);
  for (const block of parts.blocks()) values.set(block[name]().data, block.firstRow * columns);
  return new Matrix(rows, columns, values);
}

/** Matrix Market runs down the columns. */
export const canStream = (format: Format): boolean => format !== "mtx";

export async function* partContent(
  parts: Blocked,
  name: PartName,
  format: Format,
  about: Description,
): Content {
  // Blocks of rows follow each other in the file only along an array's first axis.
  if (!canStream(format) || (format === "npy" && about.axis)) {
    yield* contentOf(format, wholePart(parts, name, Float64Array), about);
    return;
  }
  if (format === "npy") {
    yield npyHeader(parts.rows, parts.columns, Float64Array.BYTES_PER_ELEMENT, about.shape);
  }
  for (const block of parts.blocks()) {
    const { firstRow } = block;
    const matrix = block[name]();
    if (format === "npy") {
      yield new Uint8Array(matrix.data.buffer, matrix.data.byteOffset, matrix.data.byteLength);
    } else {
      const rowLabels = about.rowLabels?.slice(firstRow, firstRow + matrix.rows);
      yield* csvContent(matrix, firstRow === 0 ? { ...about, rowLabels } : { rowLabels });
    }
  }
}
