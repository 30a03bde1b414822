import type { Matrix, Values } from "../../linalg/matrix";
import type { Content } from "../files";
import type { Labels } from "../table";
import { formatLabel, formatNumber } from "./cells";

const PIECE_LENGTH = 1 << 20;

/** Lines of cells that are already formatted. */
export function* csvLines(lines: Iterable<readonly string[]>): Content {
  let piece = "";
  for (const cells of lines) {
    piece += `${cells.join(",")}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

function* cellsOf(
  matrix: Matrix<Values>,
  { rowLabels, columnLabels, corner = "" }: Labels,
): Generator<string[]> {
  if (columnLabels) yield [...(rowLabels ? [corner] : []), ...columnLabels].map(formatLabel);
  for (let i = 0; i < matrix.rows; i++) {
    const cells = rowLabels ? [formatLabel(rowLabels[i])] : [];
    for (const value of matrix.row(i)) cells.push(formatNumber(value));
    yield cells;
  }
}

export const csvContent = (matrix: Matrix<Values>, labels: Labels): Content =>
  csvLines(cellsOf(matrix, labels));
