import { describe, expect, test } from "vitest";
import {
  asColumn,
  madSpreads,
  mcdSpreads,
  qnSpreads,
  scatter,
  standardise,
  trimmedVariance,
  untiedSpreads,
} from "../../lib/linalg/columns";
import { Matrix } from "../../lib/linalg/matrix";
import { Random } from "../../lib/linalg/random";
import { withThreads } from "../../lib/linalg/threads";
import { expectClose } from "../support/expect";
import { at, build, product, transposed } from "../support/planted.mjs";

const sorted = (values) => values.toSorted((a, b) => a - b);
const middle = (values) =>
  (sorted(values)[(values.length - 1) >> 1] + sorted(values)[values.length >> 1]) / 2;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));

describe.each([2, 3, 8, 41])("the spreads of %i values, a wild one and gaps", (count) => {
  const values = [...new Random(count).gaussianMatrix(count, 1).data, -1e90];
  const column = asColumn(Float64Array.of(NaN, ...values, NaN));
  const half = (values.length >> 1) + 1;

  test("median and MAD", () => {
    const { centers, sizes } = madSpreads(column);
    expectClose(centers, [middle(values)]);
    expectClose(sizes, [
      middle(values.map((value) => Math.abs(value - centers[0]))) / 0.6744897501960817,
    ]);
  });

  test("Qn", () => {
    const gaps = values.flatMap((a, i) => values.slice(0, i).map((b) => Math.abs(a - b)));
    expectClose(
      qnSpreads(column).sizes,
      [2.21914 * sorted(gaps)[(half * (half - 1)) / 2 - 1]],
      1e-7,
    );
  });

  test("MCD", () => {
    const runs = values.slice(half - 1).map((_, k) => sorted(values).slice(k, k + half));
    const [best] = runs.sort((a, b) => deviation(a) - deviation(b));
    const { centers, sizes } = mcdSpreads(column, 0.5);
    expectClose(
      [centers[0], sizes[0]],
      [mean(best), deviation(best) / Math.sqrt(trimmedVariance(0.5, 1))],
    );
  });
});

test("every spread of Gaussian data is its standard deviation", () => {
  const column = new Random(0).gaussianMatrix(100_000, 1);
  for (const { sizes } of [madSpreads(column), qnSpreads(column), mcdSpreads(column, 0.75)]) {
    expect(Math.abs(sizes[0] - 1)).toBeLessThan(0.015);
  }
});

test("ties are left out of the untied spread", () => {
  const columns = new Matrix(
    5,
    3,
    Float64Array.of(1, 2, NaN, 1, 2, NaN, 1, 2, NaN, 4, 2, NaN, 6, 2, NaN),
  );
  expect([...untiedSpreads(columns).sizes]).toEqual([4, 0, NaN]);
});

test("scatter is the centred cross product, whatever the threads", () => {
  const data = new Random(1).gaussianMatrix(9000, 37);
  const rows = new Random(2).sample(9000, 7001);
  const center = data.row(0);
  const centred = build(7001, 37, (i, j) => at(data, rows[i], j) - center[j]);
  const [one, three] = [1, 3].map((count) => withThreads(count, () => scatter(data, rows, center)));
  expectClose(one, product(transposed(centred), centred));
  expect(three).toEqual(one);
});

test("standardise keeps gaps, bounds its results, and pads with zeros", () => {
  const data = new Matrix(2, 3, Float32Array.of(0, 0, 0, 5, NaN, -1e30));
  const { data: row } = standardise(
    data,
    Uint32Array.of(1),
    Float64Array.of(1, 1, 1),
    Float64Array.of(2, 2, 1e300),
    new Matrix(1, 4),
  );
  expect([...row]).toEqual([8, NaN, -1e100, 0]);
});
