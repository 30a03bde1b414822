// Which rows the default calls odd, on tables that are not one Gaussian cloud.
import { describe, expect, test } from "vitest";
import { robustPcaSync } from "../../lib";
import { expectClose, failure } from "../support/expect";
import {
  genes,
  plane,
  smallCounts,
  speciesCounts,
  spectra,
  spoiltConstants,
} from "../support/odd-rows.mjs";
import { at, build, generator, mapEntries, product, transposed } from "../support/planted.mjs";
import { affinity, gaussianRows, meanOver, range } from "../support/rows.mjs";

const fitOf = (data, options = {}) => robustPcaSync(data, { threads: 1, ...options });
const flaggedShare = (fit) => fit.outlierRows.length / fit.scores.rows;
const strangest = ({ anomalyScores }, count) =>
  [...anomalyScores.keys()].sort((a, b) => anomalyScores[b] - anomalyScores[a]).slice(0, count);

function correlation(xs, ys) {
  const mean = (value) => meanOver(xs.length, value);
  const [x, y] = [xs, ys].map((each) => each.map((value) => value - mean((i) => each[i])));
  return mean((i) => x[i] * y[i]) / Math.sqrt(mean((i) => x[i] ** 2) * mean((i) => y[i] ** 2));
}

describe.each(range(6))("inputs reported elsewhere (seed %i)", (seed) => {
  test("small counts are not flagged wholesale", () => {
    expect(flaggedShare(fitOf(smallCounts(seed)))).toBeLessThanOrEqual(0.08);
  });

  test("log-ratios of species counts do not follow the totals", () => {
    const { data, logTotals } = speciesCounts(seed);
    const following = ({ scores, rank }) =>
      Math.max(
        ...range(rank).map((k) =>
          Math.abs(
            correlation(
              logTotals,
              range(data.rows).map((i) => at(scores, i, k)),
            ),
          ),
        ),
      );
    expect(following(fitOf(data, { preprocess: "log" }))).toBeGreaterThan(0.8);
    expect(following(fitOf(data, { preprocess: "log-ratio" }))).toBeLessThan(0.45);
  });

  test("bad cells in constant columns leave the rank alone", () => {
    expect(fitOf(spoiltConstants(seed)).rank).toBe(3);
  });

  test("spectra with an added substance are flagged, and few others", () => {
    const { outlierRows } = fitOf(spectra(seed));
    expect(outlierRows.slice(0, 6)).toEqual(range(6));
    expect(outlierRows.length).toBeLessThanOrEqual(10);
  });
});

test("one bad sample among 13 is the strangest, and is flagged", () => {
  for (const seed of range(30)) {
    expect(fitOf(genes(seed)).outliers()[0].row).toBe(0);
  }
});

test("a plane that holds just over half of the points is found", () => {
  for (const seed of range(30)) {
    const { data, truth } = plane(seed);
    const fit = fitOf(data);
    expect([seed, fit.rank]).toEqual([seed, 2]);
    expect(affinity(fit.components, truth)).toBeGreaterThan(99.9);
  }
});

describe("anomaly scores", () => {
  const { data } = gaussianRows({ rows: 400, columns: 12, missing: 0.05 });
  const { uniform, gaussian } = generator(1);
  const misfits = mapEntries(data, (value, i, j) =>
    i < 10 ? at(data, 10 + Math.floor(390 * uniform()), j) : value,
  );
  const fit = fitOf(misfits);

  test("put first the rows whose cells are plausible only one by one", () => {
    expect(strangest(fit, 10).sort((a, b) => a - b)).toEqual(range(10));
    expect(
      fit
        .outliers()
        .map(({ row }) => row)
        .slice(0, 10),
    ).toEqual(strangest(fit, 10));
  });

  test("do not depend on the columns' units, on scale, or on the rank", () => {
    const units = range(12).map(() => 10 ** (3 * gaussian()));
    const converted = mapEntries(misfits, (value, _, j) => value * units[j]);
    const column = (values) => build(values.length, 1, (i) => values[i]);
    for (const other of [
      fitOf(converted),
      fitOf(misfits, { scale: true }),
      fitOf(misfits, { rank: 7 }),
    ]) {
      expectClose(column(other.anomalyScores), column(fit.anomalyScores), 1e-6);
    }
  });

  test.each([1, 3, 8])("flag those rows at a rank of %i", (rank) => {
    const { outlierRows } = fitOf(misfits, { rank });
    expect(outlierRows.slice(0, 10)).toEqual(range(10));
    expect(outlierRows.length).toBeLessThan(10 + 0.06 * 390);
  });

  test("put first a fifth of the rows that has moved together, and has bought itself a component", () => {
    const moved = gaussianRows({ rows: 500, columns: 20, bad: 0.2, size: 6 });
    expect(strangest(fitOf(moved.data), 100).filter((row) => row < 100).length).toBeGreaterThan(95);
  });

  test("grow with one wild cell", () => {
    const scores = fit.model.score(
      [0, 30, 300, 3000].map((error) => range(12).map((j) => fit.center[j] + (j === 2) * error)),
    ).anomalyScores;
    expect([...scores]).toEqual([...scores.toSorted()]);
    expect([...scores].map((score) => score > fit.cutoffs.anomaly)).toEqual([
      false,
      true,
      true,
      true,
    ]);
  });
});

test.each([0.9, 0.975, 0.999])(
  "a confidence of %f flags its share of Gaussian rows",
  (confidence) => {
    const share = meanOver(6, (seed) =>
      flaggedShare(fitOf(gaussianRows({ rows: 2000, columns: 10, seed }).data, { confidence })),
    );
    const nominal = 1 - confidence ** 2;
    expect(Math.abs(share - nominal)).toBeLessThan(4 * Math.sqrt(nominal / 12_000));
  },
);

test("a confidence must be a share", () => {
  expect(() => fitOf(genes(0), { confidence: 97.5 })).toThrow(
    failure("RPCA_INVALID_OPTION", "confidence"),
  );
});

test("skewed columns do not flag rows wholesale", () => {
  const skewed = (seed) =>
    mapEntries(gaussianRows({ rows: 600, columns: 10, seed }).data, (value) => Math.exp(value / 5));
  expect(meanOver(5, (seed) => flaggedShare(fitOf(skewed(seed))))).toBeLessThan(0.1);
});

test("with logarithms, expected values are in the input's units", () => {
  const clean = mapEntries(gaussianRows({ noise: 0.1 }).data, (value) => 100 * Math.exp(value / 2));
  const spoilt = mapEntries(clean, (value, i, j) => (i === 5 && j === 3 ? 1000 * value : value));
  const [{ row, columns }] = fitOf(spoilt, { preprocess: "log" }).outliers();
  expect([row, columns[0].column, columns[0].value]).toEqual([5, 3, at(spoilt, 5, 3)]);
  expect(columns[0].expected / at(clean, 5, 3)).toBeCloseTo(1, 0);
});

test("two columns in large units draw a warning that names scale", () => {
  const { data } = gaussianRows({ rows: 32, columns: 11 });
  const cars = mapEntries(data, (value, _, j) => value * (j === 2 || j === 3 ? 60 : 1));
  expect(fitOf(cars).warnings.join()).toMatch(/Columns 2, 3 .* set scale/);
  expect(fitOf(cars, { scale: true }).warnings).toEqual([]);
});

test("noisy rows among many columns buy no components in the factor model", () => {
  const { data } = gaussianRows({ rows: 200, columns: 1500, deviations: [60, 40, 30], bad: 0 });
  const { gaussian } = generator(1);
  const fit = fitOf(mapEntries(data, (value, i) => value + (i < 20 ? 5 * gaussian() : 0)));
  expect(fit.history.at(-1).rank).toBe(3);
  // Their noise is ten times the others'.
  expect(fit.anomalyScores[0]).toBeGreaterThan(8);
});

test.each([2, 3, 4, 6])("a near cluster is flagged among %i columns", (columns) => {
  for (const seed of range(20)) {
    const deviations = columns < 4 ? [5] : [5, 3];
    const { data, count } = gaussianRows({
      rows: 200,
      columns,
      deviations,
      bad: 0.2,
      size: 6,
      seed,
    });
    expect([seed, fitOf(data).outlierRows.slice(0, count)]).toEqual([seed, range(count)]);
  }
});

test("a fifth of the rows having a bad cell does not raise the cutoff past them", () => {
  const { data } = gaussianRows();
  const fit = fitOf(mapEntries(data, (value, i, j) => value + (i < 60 && j === i % 30 ? 6 : 0)));
  expect(fit.outlierRows.slice(0, 60)).toEqual(range(60));
});

describe("outliers that could pass for a heavy tail", () => {
  /** Every row that lies `far` from the planted subspace must be flagged. */
  const expectFound = (data, truth, far) => {
    const fit = fitOf(data);
    expect(fit.rank).toBe(truth.rows);
    expect(affinity(fit.components, truth)).toBeGreaterThan(99.5);
    const inside = product(product(data, transposed(truth)), truth);
    const distance = (i) =>
      Math.hypot(...range(data.columns).map((j) => at(data, i, j) - at(inside, i, j)));
    const distant = range(data.rows).filter((i) => distance(i) > far);
    expect(distant.length).toBeGreaterThan(40);
    expect(distant.filter((row) => !fit.outlierRows.includes(row))).toEqual([]);
  };

  test.each([
    [3, 0],
    [4, 0.5],
    [6, 0.5],
  ])("are found when scattered in %i columns with a noise of %f", (columns, noise) => {
    for (const seed of range(10)) {
      const { data, truth } = gaussianRows({ rows: 200, columns, deviations: [10], noise, seed });
      const { gaussian } = generator(seed + 50);
      const spoilt = mapEntries(data, (value, i) => value + (i < 60 ? 5 * gaussian() : 0));
      expectFound(spoilt, truth, 6 * noise + 0.01);
    }
  });

  test("are found as a cluster of nearly half of the rows, in exact data", () => {
    for (const seed of range(10)) {
      const settings = { rows: 100, columns: 10, deviations: [10, 7], noise: 0, bad: 0.45, seed };
      const { data, truth } = gaussianRows(settings);
      expectFound(data, truth, 0.01);
    }
  });

  test("are found on both sides of the subspace", () => {
    for (const seed of range(5)) {
      const { data, truth } = gaussianRows({ columns: 20, seed });
      const shift = (i, j) => (i < 90 ? (-1) ** i * (3 + i / 30) * Math.cos(j) : 0);
      expectFound(
        mapEntries(data, (value, i, j) => value + shift(i, j)),
        truth,
        5,
      );
    }
  });

  test("are found among five rows", () => {
    const fit = fitOf([
      [1, 2],
      [2, 4],
      [3, -20],
      [4, 8],
      [5, 10],
    ]);
    expect(fit).toMatchObject({ outlierRows: [2], stopReason: "exact" });
    expect(fit.components.data[1] / fit.components.data[0]).toBeCloseTo(2, 6);
  });
});

test("exact data with gaps is an exact fit of its own rank", () => {
  for (const seed of range(8)) {
    const { data } = gaussianRows({
      rows: 150,
      columns: 8,
      deviations: [10, 7],
      noise: 0,
      missing: 0.3,
      seed,
    });
    expect(fitOf(data)).toMatchObject({ rank: 2, stopReason: "exact" });
  }
});
