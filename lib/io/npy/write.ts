import type { Matrix, Values } from "../../linalg/matrix";
import type { Content } from "../files";
import { npyHeader } from "./header";

const PIECE_BYTES = 1 << 24;

export function* npyContent({ rows, columns, data }: Matrix<Values>): Content {
  yield npyHeader(rows, columns, data.BYTES_PER_ELEMENT);
  for (let done = 0; done < data.byteLength; done += PIECE_BYTES) {
    const length = Math.min(PIECE_BYTES, data.byteLength - done);
    yield new Uint8Array(data.buffer, data.byteOffset + done, length);
  }
}
