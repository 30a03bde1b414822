import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decomposeSync, loadModel } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { fixture } from "../support/files";
import {
  at,
  build,
  falseAlarmRate,
  generator,
  mapEntries,
  planted,
  relativeError,
  rowsOf,
} from "../support/planted.mjs";

describe.each([
  [0, 1e-6],
  [0.05, 0.025],
])("a model of data with noise %d", (noise, tolerance) => {
  const problem = planted({ rows: 500, columns: 80, rank: 3, noise, missing: 0.1 });
  const fit = decomposeSync(rowsOf(problem.data, 0, 300));
  const { model } = fit;
  const [rows, truth] = [problem.data, problem.truth].map((a) => rowsOf(a, 300, 500));

  test("splits new rows with errors and gaps", () => {
    const split = model.split(rows);
    expect(relativeError(split.lowRank, truth)).toBeLessThan(tolerance);
    expect(
      falseAlarmRate(split.outliers(), {
        data: rows,
        corrupted: problem.corrupted.subarray(300 * 80),
      }),
    ).toBeLessThan(1e-3);
    const missed = split.sparse.data.filter(
      (value, k) =>
        value === 0 && Math.abs(rows.data[k] - truth.data[k]) > 10 * problem.deviation + 1e-4,
    );
    expect(missed).toHaveLength(0);
  });

  test("transforms the fitted rows to their scores, and back", () => {
    expect(relativeError(model.transform(rowsOf(problem.data, 0, 300)), fit.scores)).toBeLessThan(
      tolerance,
    );
    expectClose(model.inverseTransform(model.transform(rows)), model.split(rows).lowRank);
  });

  test("treats a row alone as it does in a batch", () => {
    expectClose(model.transform(rowsOf(rows, 7, 8)), rowsOf(model.transform(rows), 7, 8), 1e-9);
  });

  test("flags rows that are far along the subspace or off it, and not rows with a few errors", () => {
    const { gaussian } = generator(9);
    const odd = mapEntries(
      rows,
      (value, i, j) => [30 * at(truth, i, j), 2 * gaussian()][i] ?? value,
    );
    const { scoreDistances, orthogonalDistances, cutoffs, outlierRows } = model.score(odd);
    expect(scoreDistances[0]).toBeGreaterThan(cutoffs.score);
    expect(orthogonalDistances[1]).toBeGreaterThan(cutoffs.orthogonal);
    expect(outlierRows.slice(0, 2)).toEqual([0, 1]);
    expect(outlierRows.length).toBeLessThan(20);
  });

  test("gives an empty row zeros", () => {
    expect([...model.transform([Array(80).fill(null)]).data.map(Math.abs)]).toEqual([0, 0, 0]);
  });

  test("works identically once saved and loaded", () => {
    expectClose(loadModel(JSON.stringify(model)).split(rows).sparse, model.split(rows).sparse, 0);
  });

  test("refuses rows of another width", () => {
    expect(() => model.split([[1, 2]])).toThrow(
      failure("RPCA_INVALID_INPUT", /expected 80 columns, as the model has, got 2/),
    );
    expect(() => model.inverseTransform([[1]])).toThrow(
      failure("RPCA_INVALID_INPUT", /expected 3 columns/),
    );
  });
});

describe("format version 1", () => {
  // Fitted to (i + 1)(j + 1) + 2i, 12 × 8, with the features [1, i] and [1, j].
  const text = readFileSync(fixture("model-v1.json"), "utf8");
  const truth = (i, j) => (i + 1) * (j + 1) + 2 * i;

  test("opens whole", () => {
    const model = loadModel(text);
    expect(model.toJSON()).toEqual(JSON.parse(text));
    const split = model.split(build(1, 8, (_, j) => truth(20, j) + (j === 3 ? 50 : 0)));
    expectClose(
      split.lowRank,
      build(1, 8, (_, j) => truth(20, j)),
      1e-7,
    );
    expectClose(
      model.predict({ rowFeatures: [[1, 30]], columnFeatures: [[1, 40]] }),
      [truth(30, 40)],
      1e-7,
    );
  });

  test.each([
    ["{", /not valid JSON/],
    ["[]", /expected a JSON object/],
    [{ ...JSON.parse(text), formatVersion: 99 }, /formatVersion.*later robust-pca.*got 99/],
    [{ ...JSON.parse(text), columnScales: [1] }, /columnScales: expected an array of 8/],
    [{ ...JSON.parse(text), singularValues: [1, null] }, /singularValues\[1\]/],
  ])("damage is named (%#)", (saved, message) => {
    expect(() => loadModel(saved)).toThrow(failure("RPCA_INVALID_MODEL", message));
  });

  test("any change to a field gives a working model or a clear error", () => {
    const check = (field, value) => {
      try {
        expect(
          loadModel({ ...JSON.parse(text), [field]: value }).split(build(1, 8, truth)).lowRank
            .columns,
        ).toBe(8);
      } catch (error) {
        expect(error.code).toBe("RPCA_INVALID_MODEL");
      }
    };
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(JSON.parse(text))), fc.jsonValue(), check),
      { seed: 3, numRuns: 300 },
    );
  });
});

test("a noisy model of format 1 gives the results that it gave", () => {
  const { model, ...gave } = JSON.parse(readFileSync(fixture("model-v1-noisy.json"), "utf8"));
  const { data } = planted({
    rows: 66,
    columns: 10,
    rank: 2,
    noise: 0.05,
    corrupt: 0.05,
    missing: 0.05,
  });
  const split = loadModel(model).split(rowsOf(data, 60, 66));
  expectClose(split.lowRank, gave.lowRank, 1e-9);
  expectClose(split.sparse, gave.sparse, 1e-9);
  expectClose(
    split.outliers().map(({ strength }) => strength),
    gave.strengths,
    1e-9,
  );
});

describe("format version 2", () => {
  // Fitted to the logarithms of these rows, with 2% noise.
  const truth = (i, j) => (j + 1) * Math.exp(Math.sin(i) * (1 + j / 10));
  const saved = JSON.parse(readFileSync(fixture("model-v2.json"), "utf8"));

  test("opens whole", () => {
    const model = loadModel(saved);
    expect(model.toJSON()).toEqual(saved);
    const row = build(1, 6, (_, j) => truth(100, j) * [1, 1, 9, 1, NaN, 1][j]);
    expectClose(
      model.split(row).repaired(),
      build(1, 6, (_, j) => truth(100, j)),
      0.02,
    );
  });

  test("any change to a field gives a working model or a clear error", () => {
    const check = (field, value) => {
      try {
        const model = loadModel({ ...saved, noisy: { ...saved.noisy, [field]: value } });
        expect(model.split(build(1, 6, truth)).repaired().columns).toBe(6);
      } catch (error) {
        expect(error.code).toBe("RPCA_INVALID_MODEL");
      }
    };
    const fields = fc.constantFrom(...Object.keys(saved.noisy));
    fc.assert(fc.property(fields, fc.jsonValue(), check), { seed: 3, numRuns: 300 });
  });
});

test("a direction that touches a minority of the columns is fitted exactly in every row", () => {
  const shape = (value, j, k, side) =>
    side === "right" ? Number(Math.floor(8 * (j / 300) ** 2) === k) : value;
  const { data, truth } = planted({ rows: 300, columns: 300, rank: 8, corrupt: 0.05, shape });
  const { model } = decomposeSync(truth);
  expectClose(model.split(data).lowRank, truth, 1e-7);
});
