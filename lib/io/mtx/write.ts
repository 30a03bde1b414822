import type { Matrix, Values } from "../../linalg/matrix";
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
