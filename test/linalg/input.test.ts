import { Matrix as MlMatrix } from "ml-matrix";
import { expect, test } from "vitest";
import { decomposeSync, Matrix } from "../../lib";
import { expectClose, failure } from "../support/expect";

const ROWS = [
  [1, 2, 3],
  [2, 4, 6],
  [3, 6, 9],
  [4, 8, 12],
];

test("a Matrix is a view", () => {
  const values = Float64Array.of(1, 2, 3, 4, 5, 6);
  const matrix = new Matrix(2, 3, values);
  expect(matrix.data).toBe(values);
  expect([matrix.get(1, 0), matrix.toArray()]).toEqual([
    4,
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
  ]);
  expect(() => matrix.get(0, 3)).toThrow(
    failure("RPCA_INVALID_INPUT", /column: expected an index from 0 to 2, got 3/),
  );
});

test.each([
  [() => new Matrix(2, 3, new Float64Array(5)), /2 × 3 = 6 values, got 5/],
  [() => new Matrix(1.5, 2), /rows: expected a whole number/],
  [() => new Matrix(1, 2, [1, 2]), /Float32Array, got an array of 2/],
])("a wrong Matrix is refused (%#)", (make, message) => {
  expect(make).toThrow(failure("RPCA_INVALID_INPUT", message));
});

test.each([
  ["arrays", ROWS],
  ["arrays with null", ROWS.with(1, [2, null, 6])],
  ["typed rows", ROWS.map((row) => Int32Array.from(row))],
  ["float32", new Matrix(4, 3, Float32Array.from(ROWS.flat()))],
  [
    "part of a larger buffer",
    new Matrix(4, 3, Float64Array.of(99, ...ROWS.flat(), 99).subarray(1, 13)),
  ],
  ["an ml-matrix", new MlMatrix(ROWS)],
])("%s are accepted", (_, data) => expectClose(decomposeSync(data).lowRank(), ROWS.flat(), 1e-7));

test.each([
  [[[1, 2], [3]], /data, row 1: expected 2 entries, as in row 0, got 1/],
  [
    [
      [1, 2],
      [3, "4"],
    ],
    /data, row 1, column 1: expected a finite number.*got "4"/,
  ],
  [[[1, undefined]], /row 0, column 1.*got undefined/],
  [
    [
      [1, NaN],
      [-Infinity, 4],
    ],
    /row 1, column 0.*got -Infinity/,
  ],
  [[1, 2, 3], /row 0: expected an array of numbers, got 1/],
  [[], /at least one row and one column/],
  [[[NaN, null]], /only missing ones/],
  [new Float64Array(4), /expected a Matrix.*got a Float64Array/],
  [undefined, /got undefined/],
])("bad data is named (%#)", (data, message) => {
  expect(() => decomposeSync(data)).toThrow(failure("RPCA_INVALID_INPUT", message));
});
