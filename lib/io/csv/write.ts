import type { Matrix, Values } from "../../linalg/matrix";
import { type Content, inPieces } from "../files";
import { guardLabel } from "../grid/cells";
import type { Labels } from "../table";

/** The shortest text that reads back as the same number. */
export const formatNumber = (value: number): string =>
  Object.is(value, -0) ? "-0" : String(value);

/** A label as a cell: quoted where needed, and never a formula or a comment. */
export function formatLabel(label: string): string {
  const safe = guardLabel(label);
  return /[",;|\t\r\n]|^\s*([#%`]|\/\/)/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function* joined(lines: Iterable<readonly string[]>): Generator<string> {
  for (const cells of lines) yield cells.join(",");
}

/** Lines of cells that are already formatted. */
export const csvLines = (lines: Iterable<readonly string[]>): Content => inPieces(joined(lines));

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
