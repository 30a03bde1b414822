import { invalidFile } from "../files";
import { DEFAULT_ENTRIES, MOST_ENTRIES, requireSize } from "../limits";
import { matrixFor } from "../number-types";
import type { ReadOptions } from "../options";
import { isInRowOrder, matrixSize, unfolding, unlessPlain, walkOf } from "../shape";
import type { Source } from "../source";
import { Table } from "../table";
import { NPY_HEADER_BYTES, type NpyHeader, parseNpyHeader } from "./header";
import { npyOrigin } from "./rewrite";

const PIECE_ITEMS = 1 << 20;

/** Leaves the header to be read. */
export const peekNpyHeader = async (source: Source): Promise<NpyHeader> =>
  parseNpyHeader(source.name, await source.peek(NPY_HEADER_BYTES), source.size);

export async function readNpy(source: Source, { axis, maxEntries }: ReadOptions): Promise<Table> {
  const { type, decode, itemBytes, littleEndian, columnMajor, shape, dataOffset } =
    await peekNpyHeader(source);
  const array = unfolding(source.name, shape, axis);
  const { rows, columns } = matrixSize(array);
  // A plain file has shown by its length that the entries are there.
  requireSize(
    source.name,
    rows,
    columns,
    maxEntries ?? (source.path ? MOST_ENTRIES : DEFAULT_ENTRIES),
  );
  const fill = async (bytes: Uint8Array): Promise<void> => {
    if ((await source.fill(bytes)) === bytes.length) return;
    throw invalidFile(source.name, "a whole .npy file", "one that is cut short");
  };
  await fill(new Uint8Array(dataOffset));

  const matrix = matrixFor(type, rows, columns);
  const { data } = matrix;
  const isAsInMemory =
    (type === "f8" || type === "f4") && littleEndian && isInRowOrder(array, columnMajor);
  const next = walkOf(array, columnMajor);
  const piece = new DataView(
    new ArrayBuffer(isAsInMemory ? 0 : Math.min(data.length, PIECE_ITEMS) * itemBytes),
  );
  for (let first = 0; first < data.length; first += PIECE_ITEMS) {
    const items = Math.min(PIECE_ITEMS, data.length - first);
    const [buffer, offset] = isAsInMemory ? [data.buffer, first * itemBytes] : [piece.buffer, 0];
    await fill(new Uint8Array(buffer, offset, items * itemBytes));
    for (let k = 0; k < items && !isAsInMemory; k++) {
      data[next()] = decode(piece, k * itemBytes, littleEndian);
    }
  }
  // Reaching the end is also what has gzip test its checksum.
  if ((await source.peek(1)).length > 0) {
    throw invalidFile(source.name, "the file to end with the matrix", "more bytes");
  }
  return new Table(matrix, { ...unlessPlain(array), origin: npyOrigin(type, array, columnMajor) });
}
