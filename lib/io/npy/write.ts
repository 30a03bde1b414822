import type { Matrix, Values } from "../../linalg/matrix";
import { spans } from "../../linalg/source";
import type { Content } from "../files";
import { isInRowOrder, type Unfolding, walkOf } from "../shape";
import { npyHeader } from "./header";

const PIECE_ITEMS = 1 << 21;

/** With a shape, it writes the array that the matrix stands for. */
export function* npyContent(
  { rows, columns, data }: Matrix<Values>,
  { shape = [rows, columns], axis = 0 }: Partial<Unfolding> = {},
): Content {
  yield npyHeader(rows, columns, data.BYTES_PER_ELEMENT, shape);
  const next = isInRowOrder({ shape, axis }) ? undefined : walkOf({ shape, axis });
  for (const [start, end] of spans(data.length, PIECE_ITEMS)) {
    const piece = next ? data.slice(start, end) : data.subarray(start, end);
    if (next) for (let k = 0; k < piece.length; k++) piece[k] = data[next()];
    yield new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
  }
}
