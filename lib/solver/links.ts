// Whether gaps cut a matrix into groups of rows that no fit can relate to each other.
import { Matrix } from "../linalg/matrix";
import { Random } from "../linalg/random";
import { Residual } from "../linalg/residual";
import type { Data } from "../linalg/source";
import { filled, indicesWhere, largestSize, products, sum, tabulate } from "../linalg/vector";
import { LEAST_SQUARES } from "./influence";

const WALKS = 5;

const fewest = (counts: Float64Array): number =>
  counts.reduce((least, count) => (count > 0 ? Math.min(least, count) : least), Infinity);

/** For each line, the sum of `values` over the positions where it has an entry. */
function sumsOverEntries(lines: Residual, values: Float64Array): Float64Array {
  const levels = { lines: filled(lines.lineCount, 1), positions: filled(lines.length, 1) };
  const design = new Matrix(lines.length, 0);
  return lines.regress({ levels, influence: LEAST_SQUARES, design, weights: values }).weight;
}

/** Marks with 1 the lines that have an entry at any marked position. */
const touching = (lines: Residual, marks: Float64Array): Float64Array =>
  sumsOverEntries(lines, marks).map(Math.sign);

/**
 * Near 0 where the gaps are scattered, and 1 where they cut the matrix apart: the second eigenvalue
 * of a random walk from column to row to column, along the entries. It is 0 if it cannot reach `least`.
 */
export function separation(
  data: Data,
  inRows: Float64Array,
  inColumns: Float64Array,
  least: number,
): number {
  // The eigenvalues add up to no more than this, and the first is 1.
  const trace = Math.min(data.columns / fewest(inRows), data.rows / fewest(inColumns));
  if (trace - 1 < least) return 0;

  const byRows = Residual.of(data);
  const means = (lines: Residual, values: Float64Array, counts: Float64Array): Float64Array =>
    sumsOverEntries(lines, values).map((total, i) => total / (counts[i] || 1));
  const mean = (values: Float64Array): number => sum(products(values, inColumns)) / sum(inColumns);
  const spread = (values: Float64Array, centre = mean(values)): number =>
    Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  const random = new Random(0);
  let values = tabulate(data.columns, () => random.uniform());
  let before = 0;
  for (let walk = 0; walk < WALKS; walk++) {
    before = spread(values);
    values = means(byRows.turned(), means(byRows, values, inRows), inColumns);
  }
  return before > 1e-9 ? spread(values) / before : 0;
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
