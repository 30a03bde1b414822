// One variable of a MAT-file: its description, then its entries, full or sparse.
import type { Matrix, Values } from "../../linalg/matrix";
import { matrixFor } from "../number-types";
import type { Variable } from "../variables";
import type { Elements } from "./elements";

const CLASS = { sparse: 5, single: 7, lastNumeric: 15, opaque: 17 };
const FLAG = { complex: 0x800, logical: 0x200 };
const OTHER_CLASSES: Readonly<Partial<Record<number, string>>> = {
  1: "a cell array",
  2: "a struct",
  4: "text",
  16: "a function handle",
};
const MOST_DIMENSIONS = 64;

export interface Description extends Variable {
  readonly flags: number;
}

const classOf = (flags: number): number => flags & 0xff;

function refusalOf(flags: number, shape: readonly number[]): string | undefined {
  const kind = classOf(flags);
  if (kind < CLASS.sparse || kind > CLASS.lastNumeric) return OTHER_CLASSES[kind] ?? "an object";
  if (flags & FLAG.complex) return "complex numbers";
  if (shape.includes(0)) return "an empty array";
  return shape.slice(2).some((size) => size > 1)
    ? `${shape.length} dimensions, ${shape.join(" × ")}`
    : undefined;
}

export function readDescription(parts: Elements): Description {
  const flagWords = parts.numbers();
  if (flagWords.length !== 2) throw parts.damaged("a variable without flags");
  const flags = flagWords.at(0);
  const readName = (): string => parts.next().bytes.toString("latin1");
  // Tables and strings have no dimensions.
  if (classOf(flags) === CLASS.opaque) {
    return { name: readName(), flags, rows: 0, columns: 0, refusal: "an object, such as a table" };
  }

  const sizes = parts.numbers();
  const shape = Array.from({ length: Math.min(sizes.length, MOST_DIMENSIONS) }, (_, k) =>
    sizes.at(k),
  );
  if (shape.length < 2 || !shape.every((size) => Number.isInteger(size) && size >= 0)) {
    throw parts.damaged("a variable without a shape");
  }
  return {
    name: readName(),
    flags,
    rows: shape[0],
    columns: shape[1],
    refusal: refusalOf(flags, shape),
  };
}

/** The most bytes that the entries can take. */
export function entryBytesOf({ flags, rows, columns }: Description): number {
  return classOf(flags) === CLASS.sparse ? 12 * rows * columns + 4 * columns : 8 * rows * columns;
}

function readFull(parts: Elements, { flags, rows, columns }: Description): Matrix<Values> {
  const values = parts.numbers();
  if (values.length !== rows * columns) {
    throw parts.damaged(`${values.length} entries for ${rows} × ${columns}`);
  }
  const matrix = matrixFor(classOf(flags) === CLASS.single ? "f4" : "f8", rows, columns);
  for (let j = 0, at = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) matrix.data[i * columns + j] = values.at(at++);
  }
  return matrix;
}

/** Column by column: the rows of the entries, where each column starts, and the values. */
function readSparse(parts: Elements, { flags, rows, columns }: Description): Matrix<Values> {
  const [rowIndices, starts] = [parts.numbers(), parts.numbers()];
  if (starts.length !== columns + 1 || starts.at(0) !== 0) {
    throw parts.damaged("a sparse matrix with wrong columns");
  }
  const count = starts.at(columns);
  const stored = parts.next();
  // MATLAB tags the bytes of a logical sparse matrix as doubles.
  const isBytes = (flags & FLAG.logical) !== 0 && stored.bytes.length < 8 * count;
  const values = parts.numbers(isBytes ? { ...stored, type: 2 } : stored);
  if (!(count <= Math.min(rowIndices.length, values.length))) {
    throw parts.damaged("a sparse matrix that lacks entries");
  }

  const matrix = matrixFor("f8", rows, columns);
  for (let j = 0, at = 0; j < columns; j++) {
    const end = starts.at(j + 1);
    if (!(end >= at && end <= count)) throw parts.damaged("a sparse matrix with wrong columns");
    for (; at < end; at++) {
      const i = rowIndices.at(at);
      if (!(i >= 0 && i < rows)) throw parts.damaged(`a sparse entry in row ${i + 1} of ${rows}`);
      matrix.data[i * columns + j] = values.at(at);
    }
  }
  return matrix;
}

/** Reads on from where `readDescription` stopped. */
export const readEntries = (parts: Elements, description: Description): Matrix<Values> =>
  (classOf(description.flags) === CLASS.sparse ? readSparse : readFull)(parts, description);
