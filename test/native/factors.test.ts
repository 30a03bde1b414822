// The plain loops over factors, against ml-matrix and sorting.
import fc from "fast-check";
import { Matrix as Plain } from "ml-matrix";
import { expect, test } from "vitest";
import { affine, affineGram } from "../../lib/linalg/affine";
import {
  add,
  rowDots,
  scaleColumns,
  scaleRows,
  sideBySide,
  transpose,
} from "../../lib/linalg/arrange";
import { census } from "../../lib/linalg/columns";
import { gram, inverseRoot, nearest } from "../../lib/linalg/dense";
import { Matrix } from "../../lib/linalg/matrix";
import { quantile } from "../../lib/linalg/statistics";
import { meanLog } from "../../lib/linalg/vector";
import { expectClose } from "../support/expect";
import { build, generator } from "../support/planted.mjs";

const { gaussian, uniform } = generator(3);
const random = (rows, columns) => new Matrix(rows, columns, build(rows, columns, gaussian).data);
const plain = (a) => Plain.from1DArray(a.rows, a.columns, a.data);
const expectSame = (got, wanted) => expectClose(got, wanted.to1DArray());

test.each([
  [1, 1],
  [9, 4],
  [5000, 7],
])("arithmetic on %i × %i", (rows, columns) => {
  const [a, b, map] = [random(rows, columns), random(rows, columns), random(columns + 1, columns)];
  const [byRow, byColumn] = [rows, columns].map((length) => Float64Array.from({ length }, uniform));
  const weighted = (each) => each.transpose().mmul(each.clone().mulColumnVector([...byRow]));
  const withOnes = plain(a).addColumn(Array(rows).fill(1));
  expectSame(scaleRows(a, byRow), plain(a).mulColumnVector([...byRow]));
  expectSame(scaleColumns(a, byColumn), plain(a).mulRowVector([...byColumn]));
  expectSame(add(a, b, -2), plain(a).sub(plain(b).mul(2)));
  expectSame(transpose(a), plain(a).transpose());
  expectClose(rowDots(a, b), plain(a).mul(plain(b)).sum("row"));
  expect(sideBySide(a, b).toArray()).toEqual(a.toArray().map((row, i) => [...row, ...b.row(i)]));
  expectSame(gram(a, byRow), weighted(plain(a)));
  expectSame(affineGram(a, byRow), weighted(withOnes));
  expectSame(affine(a, map, a), withOnes.mmul(plain(map)));
});

test("an inverse root whitens, and is refused where it would not", () => {
  const square = gram(random(30, 6), new Float64Array(30).fill(1));
  const root = plain(inverseRoot(square));
  expectClose(
    root.transpose().mmul(plain(square)).mmul(root).to1DArray(),
    Plain.eye(6).to1DArray(),
  );
  expect(inverseRoot(gram(random(5, 6), new Float64Array(5).fill(1)))).toBeUndefined();
});

test("the nearest landmarks are those of a sort", () => {
  const [points, landmarks] = [random(70, 3), random(11, 3)];
  const squaresFrom = (point) =>
    landmarks.toArray().map((mark) => mark.reduce((sum, x, k) => sum + (x - point[k]) ** 2, 0));
  const least = points.toArray().flatMap((point) =>
    squaresFrom(point)
      .sort((a, b) => a - b)
      .slice(0, 4),
  );
  expectClose(nearest(points, landmarks, 4), least);
});

test("a quantile is that of a sort, with ties and gaps", () => {
  const item = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.integer(), fc.constant(NaN));
  const property = fc.property(
    fc.array(item, { maxLength: 300, size: "max" }),
    fc.nat(20),
    (list, step) => {
      const sorted = list.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
      const place = (step / 20) * (sorted.length - 1);
      const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
      expectClose(
        [quantile(Float64Array.from(list), step / 20)],
        [below + (place % 1) * (above - below)],
      );
    },
  );
  fc.assert(property, { seed: 1 });
});

test("a census counts each kind of cell", () => {
  const column = Float64Array.of(NaN, -1.5, -3, 0, 1, 2, 2, 7, 7, 2 ** 60, 0.5);
  const counts = census(new Matrix(column.length, 1, column), Float64Array.of(7));
  expect(Object.values(counts).map(([count]) => count)).toEqual([10, 2, 8, 6, 2, 2]);
});

test("a mean logarithm survives a product beyond any double", () => {
  expect(meanLog(new Float64Array(1000).fill(1e-14))).toBeCloseTo(Math.log(1e-14), 10);
});
