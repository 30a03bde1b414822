import type { Matrix, Values } from "../../linalg/matrix";
import type { Compressed } from "../../linalg/sparse/compressed";
import { formatNumber } from "../csv/write";
import { type Content, inPieces } from "../files";
import type { Labels } from "../table";
import { labelComments } from "./banner";

/** A listed entry takes about this many times the room of one in an array. */
const COST_OF_LISTING = 2;

const isListed = (value: number): boolean => !Object.is(value, 0);

function* linesOf({ rows, columns, data }: Matrix<Values>, labels: Labels): Generator<string> {
  let listed = 0;
  for (const value of data) if (isListed(value)) listed++;
  const isSparse = COST_OF_LISTING * listed < data.length;

  yield `%%MatrixMarket matrix ${isSparse ? "coordinate" : "array"} real general`;
  yield* labelComments(labels);
  yield isSparse ? `${rows} ${columns} ${listed}` : `${rows} ${columns}`;
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      const value = data[i * columns + j];
      if (!isSparse) yield formatNumber(value);
      else if (isListed(value)) yield `${i + 1} ${j + 1} ${formatNumber(value)}`;
    }
  }
}

export const mtxContent = (matrix: Matrix<Values>, labels: Labels): Content =>
  inPieces(linesOf(matrix, labels));

function* linesOfEntries(entries: Compressed, labels: Labels): Generator<string> {
  const { rows, columns, starts, positions, values } = entries;
  yield "%%MatrixMarket matrix coordinate real general";
  yield* labelComments(labels);
  yield `${rows} ${columns} ${values.length}`;
  for (let i = 0; i < rows; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      yield `${i + 1} ${positions[at] + 1} ${formatNumber(values[at])}`;
    }
  }
}

export const mtxEntries = (entries: Compressed, labels: Labels): Content =>
  inPieces(linesOfEntries(entries, labels));
