// A constant row or column fits any model exactly, so medians across it mean nothing; and it needs a
// direction that the other lines may not. Such lines are set aside, and put back at the end.
import {
  add,
  scale,
  scaleRows,
  sideBySide,
  subtract,
  transpose,
  withRows,
} from "../../linalg/arrange";
import { inner, multiply, outer } from "../../linalg/dense";
import { whitener } from "../../linalg/low-rank";
import { Matrix } from "../../linalg/matrix";
import { plainSide, Residual } from "../../linalg/residual";
import { blockEntries, copyOf, entryCount, spans } from "../../linalg/source";
import { gaussianSize, median } from "../../linalg/statistics";
import { allIndices, filled, indicesWhere, largestSize, times } from "../../linalg/vector";
import type { Estimate } from "../estimate";
import { AXES, type AxisName, otherAxis, type PerAxis, perAxis, type Problem } from "../problem";

/** A line is constant when this share of its entries is one value. The rest are its outliers. */
const CONSTANT_SHARE = 0.8;
/** Setting lines aside copies the data. A large matrix is copied only for this share of its lines. */
const WORTH_A_COPY = 0.15;
const SMALL_MATRIX = 4e6;

/** Calls `visit` on each line, with `count` entries spread evenly along it, in an array that is reused. */
function forEachSample(
  { data }: Problem,
  axis: AxisName,
  lines: Uint32Array,
  count: number,
  visit: (line: number, sample: Float64Array) => void,
): void {
  const length = data[otherAxis(axis)];
  const size = Math.min(count, length);
  const positions = allIndices(size).map((k) => Math.floor(((k + 0.5) * length) / size));
  for (const [start, end] of spans(lines.length, blockEntries(data) / size)) {
    const block = lines.subarray(start, end);
    const samples =
      axis === "rows" ? copyOf(data, block, positions) : transpose(copyOf(data, positions, block));
    const sample = new Float64Array(size);
    for (let k = 0; k < block.length; k++) {
      for (let p = 0; p < size; p++) sample[p] = samples.data[k * size + p];
      visit(block[k], sample);
    }
  }
}

function firstRepeated(sample: Float64Array): number {
  for (let k = 0; k < sample.length; k++) {
    for (let later = k + 1; later < sample.length; later++) {
      if (sample[later] === sample[k]) return sample[k];
    }
  }
  return NaN;
}

/** The value of each constant line, and NaN for the others. */
function constantsAlong(axis: AxisName, problem: Problem): Float64Array {
  const { observed } = problem[axis];
  const guesses = new Float64Array(observed.length);
  forEachSample(problem, axis, allIndices(observed.length), 7, (i, sample) => {
    guesses[i] = firstRepeated(sample);
  });
  if (guesses.every(Number.isNaN)) return guesses;

  const length = problem.data[otherAxis(axis)];
  const sides = [guesses, filled(length, 1)].map((values) =>
    plainSide(new Matrix(values.length, 1, values)),
  );
  const exactly = { lines: filled(observed.length, 0), positions: filled(length, 0) };
  const matches = new Residual(problem.data, sides[0], sides[1], axis === "rows").tally(
    exactly,
  ).lines;
  return guesses.map((value, i) =>
    matches[i] >= Math.max(CONSTANT_SHARE * observed[i], 8) ? value : NaN,
  );
}

export interface ConstantLines {
  readonly values: PerAxis<Float64Array>;
  readonly varied: PerAxis<Uint32Array>;
}

/** With `onlyZeros`, lines that would take a direction of their own stay in. */
export function findConstantLines(problem: Problem, onlyZeros: boolean): ConstantLines | undefined {
  const { data } = problem;
  const values = perAxis((axis) =>
    constantsAlong(axis, problem).map((value) => (onlyZeros && value !== 0 ? NaN : value)),
  );
  const varied = perAxis((axis) => indicesWhere(data[axis], (i) => Number.isNaN(values[axis][i])));
  const share = 1 - (varied.rows.length * varied.columns.length) / entryCount(data);
  const isWorthwhile = share > (entryCount(data) <= SMALL_MATRIX ? 0 : WORTH_A_COPY);
  return isWorthwhile && AXES.every((axis) => varied[axis].length >= 3)
    ? { values, varied }
    : undefined;
}

/** [own, other] for L + shape · valuesᵀ, with a new direction only if `own` cannot make the shape. */
function plusOuter(
  own: Matrix,
  other: Matrix,
  shape: Float64Array,
  values: Float64Array,
): [Matrix, Matrix] {
  if (largestSize(values) === 0) return [own, other];
  const [target, added] = [shape, values].map((each) => new Matrix(each.length, 1, each));
  const unit = scale(own, 1 / (largestSize(own.data) || 1));
  const whiten = whitener(unit, filled(own.rows, 1));
  const mix = scale(
    multiply(whiten, inner(multiply(unit, whiten), target)),
    1 / (largestSize(own.data) || 1),
  );
  const isSpanned = largestSize(subtract(multiply(own, mix), target).data) < 1e-8;
  return isSpanned
    ? [own, add(other, outer(added, mix))]
    : [sideBySide(own, target), sideBySide(other, added)];
}

/** The estimate for the whole problem, from that for its varied lines. */
export function withConstantLines(
  problem: Problem,
  { values, varied }: ConstantLines,
  part: Estimate,
): Estimate {
  const { data } = problem;
  const spread = (axis: AxisName, factor: Matrix): Matrix =>
    withRows(new Matrix(data[axis], factor.columns), varied[axis], factor);
  const merged = (axis: AxisName, known: Float64Array, rest: Float64Array): Float64Array =>
    withRows(new Matrix(data[axis], 1, rest), varied[axis], new Matrix(known.length, 1, known))
      .data;
  const constants = perAxis((axis) => values[axis].map((value) => value || 0));
  const variedColumns = values.columns.map((value) => Number(Number.isNaN(value)));

  let [left, right] = plusOuter(
    spread("rows", part.left),
    spread("columns", part.right),
    filled(data.rows, 1),
    constants.columns,
  );
  [right, left] = plusOuter(right, left, variedColumns, constants.rows);
  const units = problem.columns.gains.map((gain) => 1 / gain / median(problem.rows.gains));
  const typicalScale = median(
    part.columnScales.map((value, k) => value / units[varied.columns[k]]),
  );
  return {
    ...part,
    left,
    right,
    noiseLevels: {
      rows: merged("rows", part.noiseLevels.rows, filled(data.rows, 1)),
      columns: merged("columns", part.noiseLevels.columns, times(units, part.precision)),
    },
    columnScales: merged("columns", part.columnScales, times(units, typicalScale)),
  };
}

/** Gives a column its median, where that alone describes it far better than the fit does. */
export function withOffsetColumns(problem: Problem, estimate: Estimate): Estimate {
  const noise = estimate.noiseLevels.columns.slice();
  const offsets = new Float64Array(noise.length);
  const rowGain = median(problem.rows.gains);
  const loud = indicesWhere(
    noise.length,
    (j) => noise[j] * problem.columns.gains[j] * rowGain > 0.3,
  );
  forEachSample(problem, "columns", loud, 255, (j, sample) => {
    const centre = median(sample);
    const deviation = median(sample.map((value) => Math.abs(value - centre))) / gaussianSize(0.5);
    if (!(deviation < noise[j] / 4) || sample.length < 20) return;
    offsets[j] = centre;
    noise[j] = Math.max(1.1 * deviation, estimate.precision * Math.abs(centre)) || noise[j];
  });
  const cleared = scaleRows(
    estimate.right,
    offsets.map((offset) => Number(offset === 0)),
  );
  const [left, right] = plusOuter(estimate.left, cleared, filled(problem.data.rows, 1), offsets);
  return { ...estimate, left, right, noiseLevels: { ...estimate.noiseLevels, columns: noise } };
}
