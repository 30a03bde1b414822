// Whether gaps cut a matrix into groups of rows that no fit can relate to each other.
import { Matrix } from "../linalg/matrix";
import { Residual } from "../linalg/residual";
import type { Data } from "../linalg/source";
import { filled, indicesWhere, largestSize, sum } from "../linalg/vector";
import { LEAST_SQUARES } from "./influence";

/** Marks with 1 the lines that have an entry at any marked position. */
function touching(lines: Residual, marks: Float64Array): Float64Array {
  const levels = { lines: filled(lines.lineCount, 1), positions: filled(lines.length, 1) };
  const design = new Matrix(lines.length, 0);
  return lines
    .regress({ levels, influence: LEAST_SQUARES, design, weights: marks })
    .weight.map(Math.sign);
}

/** The rows that no chain of shared columns links to the fullest row. */
export function unlinkedRows(data: Data, observed: Float64Array): Uint32Array {
  const fullest = largestSize(observed);
  const mustOverlap = observed.every((count) => count === 0 || count + fullest > data.columns);
  if (mustOverlap) return new Uint32Array(0);

  const byRows = Residual.of(data);
  let linked: Float64Array = new Float64Array(data.rows);
  linked[observed.indexOf(fullest)] = 1;
  for (let count = 0; count < sum(linked) && sum(linked) < data.rows;) {
    count = sum(linked);
    linked = touching(byRows, touching(byRows.turned(), linked));
  }
  return indicesWhere(data.rows, (i) => linked[i] === 0 && observed[i] > 0);
}
