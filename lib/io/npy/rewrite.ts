// A .npy file again, in its own type and order, with new values in some entries.
import type { Data } from "../../linalg/source";
import { rowBlocks, rowsOf } from "../../linalg/source";
import { changedSinceRead, type Content } from "../files";
import { ENCODERS, nearestOf, type NumberType } from "../number-types";
import { type Form, lineByLine, type Mending, type Origin } from "../origin";
import { fullIndex, isInRowOrder, matrixSize, stridesOf, type Unfolding } from "../shape";
import type { Source } from "../source";
import { NPY_HEADER_BYTES, type NpyHeader, parseNpyHeader } from "./header";

/** @param pieces The entries, in pieces that hold whole ones. A line is `width` of them. */
async function* patched(
  pieces: Iterable<Buffer> | AsyncIterable<Buffer>,
  { type, itemBytes, littleEndian }: NpyHeader,
  width: number,
  { edits }: Mending,
): Content {
  function* entries(): Generator<[offset: number, value: number]> {
    for (const { line, cells } of edits) {
      for (const { field, value } of cells) yield [((line - 1) * width + field) * itemBytes, value];
    }
  }
  const waiting = entries();
  let [due, done] = [waiting.next(), 0];
  for await (const piece of pieces) {
    const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
    for (; !due.done && due.value[0] < done + piece.length; due = waiting.next()) {
      ENCODERS[type](view, due.value[0] - done, due.value[1], littleEndian);
    }
    done += piece.length;
    yield piece;
  }
}

async function takeHeader(source: Source, type: NumberType): Promise<[NpyHeader, Buffer]> {
  const header = parseNpyHeader(source.name, await source.peek(NPY_HEADER_BYTES), source.size);
  if (header.type !== type) throw changedSinceRead(source.name);
  const bytes = Buffer.alloc(header.dataOffset);
  await source.fill(bytes);
  return [header, bytes];
}

const formOf = (type: NumberType, rewrite: Form["rewrite"]): Form => ({
  ending: "npy",
  nearest: (_, value) => nearestOf(type, value),
  rewrite,
});

export function npyOrigin(type: NumberType, array: Unfolding, columnMajor: boolean): Origin {
  const isByRows = isInRowOrder(array, columnMajor);
  // Otherwise a line is a run along the axis that is stored together.
  const width = isByRows
    ? matrixSize(array).columns
    : array.shape[columnMajor ? 0 : array.shape.length - 1];
  async function* rewrite(source: Source, mending: Mending): Content {
    const [header, bytes] = await takeHeader(source, type);
    yield bytes;
    yield* patched(source.pieces(), header, width, mending);
  }
  const form = formOf(type, rewrite);
  if (isByRows) return lineByLine(form);
  const strides = stridesOf(array.shape, columnMajor);
  return {
    form,
    linesAre: "entries",
    placeOf: (row, column) => {
      const offset = fullIndex(array, row, column).reduce((sum, at, k) => sum + at * strides[k], 0);
      return { line: Math.floor(offset / width) + 1, field: offset % width };
    },
  };
}

/** For a file in Fortran's order that is larger than memory. Its changes come row by row, and so it is written. */
export function rowByRowOrigin(type: NumberType, data: Data): Origin {
  function* rows({ itemBytes, littleEndian }: NpyHeader): Generator<Buffer> {
    for (const span of rowBlocks(data)) {
      const { data: values } = rowsOf(data, ...span);
      const view = new DataView(new ArrayBuffer(values.length * itemBytes));
      for (let k = 0; k < values.length; k++) {
        ENCODERS[type](view, k * itemBytes, values[k], littleEndian);
      }
      yield Buffer.from(view.buffer);
    }
  }
  async function* rewrite(source: Source, mending: Mending): Content {
    const [header, bytes] = await takeHeader(source, type);
    yield Buffer.from(
      bytes.toString("latin1").replace(/ ?True/, (word) => "False".padEnd(word.length)),
      "latin1",
    );
    yield* patched(rows(header), header, data.columns, mending);
  }
  return lineByLine(formOf(type, rewrite));
}
