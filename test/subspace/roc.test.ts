import { expect, test } from "vitest";
import { robustPcaSync } from "../../lib";
import { qr } from "../../lib/linalg/dense";
import { Random } from "../../lib/linalg/random";
import { PENALTIES } from "../../lib/subspace/options";
import { paperBatchSizes } from "../../lib/subspace/roc/batch";
import { misfitTo } from "../../lib/subspace/roc/complement-form";
import { anchoredLoss } from "../../lib/subspace/roc/principal-form";
import { penaltyRule, quantileRule } from "../../lib/subspace/roc/sparsity";
import { expectClose, failure } from "../support/expect";
import { build, at, mapEntries } from "../support/planted.mjs";
import {
  affinity,
  complementOutliers,
  gaussianRows,
  meanOver,
  plainPca,
  range,
  ROW_OUTLIERS,
} from "../support/rows.mjs";

const roc = (data, options) => robustPcaSync(data, { method: "roc", rank: 3, ...options });
const cluster = complementOutliers({ ...ROW_OUTLIERS[6], variance: 0.5, count: 8 });
const entries = { rows: 100, columns: 18, spectrum: [80, 60, 40], leverage: 15, kind: "element" };

test.each(ROW_OUTLIERS)(
  "$count outliers in $rows × $columns at variance $variance cost under 2 points beside the clean rows",
  (settings) => {
    const { count } = settings;
    const loss = meanOver(3, (seed) => {
      const { data, truth } = complementOutliers({ ...settings, seed });
      const fit = roc(data, { maxOutliers: 2 * count });
      expect(fit.outlyingness.filter((size) => size > 0)).toHaveLength(2 * count);
      expect(Math.min(...fit.outlyingness.slice(0, count))).toBeGreaterThan(0);
      return affinity(plainPca(data, 3, count).components, truth) - affinity(fit.components, truth);
    });
    expect(loss).toBeLessThan(2);
  },
);

test.each([
  [0.5, 120],
  [1, 60],
])("entries: variance %d with %i outliers", (variance, count) => {
  const { data, truth } = complementOutliers({ ...entries, variance, count });
  const fit = roc(data, { outliers: "entries", maxOutliers: 2 * count });
  expect(fit.converged).toBe(true);
  expect(affinity(fit.components, truth)).toBeGreaterThan(98);
});

test.each(["roc", "roc-batch"])("%s without reweighting is PCA of the rows outside S", (method) => {
  const { components, outlyingness } = roc(cluster.data, {
    method,
    maxOutliers: 16,
    ridge: 0,
    reweight: false,
  });
  const spared = range(100).filter((i) => outlyingness[i] === 0);
  const plain = plainPca(
    build(84, 10, (i, j) => at(cluster.data, spared[i], j)),
    3,
  );
  expect(affinity(components, plain.components)).toBeGreaterThan(99.999);
  // The shift has length 4.5 √7.
  expect(meanOver(8, (i) => outlyingness[i]) / (4.5 * Math.sqrt(7))).toBeCloseTo(1, 1);
});

test.each(PENALTIES.filter((name) => name !== "soft"))(
  "the penalty %s finds the outliers with no q",
  (penalty) => {
    const fit = roc(cluster.data, { penalty });
    expect(affinity(fit.components, cluster.truth)).toBeGreaterThan(98);
    expect(range(100).filter((i) => fit.outlyingness[i] > 0)).toEqual(range(8));
  },
);

test("lambda is in the data's units", () => {
  const { data } = gaussianRows({ rows: 100, columns: 10, bad: 0.05, kind: "noisy" });
  const fit = roc(
    mapEntries(data, (value) => 1000 * value),
    { penalty: "soft", lambda: 3000 },
  );
  const excess = range(5).map((i) => fit.orthogonalDistances[i] - 3000);
  expectClose(fit.outlyingness.slice(0, 5), excess, 1e-3);
});

test("the sequential scheme finds the components one by one", () => {
  const { data, truth } = gaussianRows({ columns: 12, deviations: [12, 6, 3], bad: 0.1, size: 40 });
  const { components } = roc(data, { sequential: true, maxOutliers: 45 });
  for (const k of range(3)) {
    const along = (axes) => build(1, 12, (_, j) => at(axes, k, j));
    expect(affinity(along(components), along(truth))).toBeGreaterThan(95);
  }
});

test("a q that is too small is not called converged", () => {
  const fit = roc(gaussianRows({ columns: 12, bad: 0.2, size: 40 }).data, { maxOutliers: 5 });
  expect(fit).toMatchObject({ converged: false, stopReason: "skewed" });
});

test("batches have the paper's sizes, and reach the same subspace", () => {
  expect(paperBatchSizes(100, 3)).toEqual([35, 35, 27]);
  expect(paperBatchSizes(300, 3)).toEqual([100, 70, 70, 57]);
  expect(paperBatchSizes(1000, 3)).toEqual([...Array(8).fill(100), 70, 70, 57]);
  const batch = (batchSizes) =>
    roc(cluster.data, { method: "roc-batch", maxOutliers: 16, batchSizes });
  expect(affinity(batch([3, 2, 2]).components, cluster.truth)).toBeGreaterThan(98);
  expect(() => batch([3, 2])).toThrow(failure("RPCA_INVALID_OPTION", /add up to 7/));
});

test.each([
  [{ lambda: 1 }, /only with penalty/],
  [{ penalty: "hard", maxOutliers: 3 }, /in place of a penalty/],
  [{ penalty: "soft", ridge: 0.1 }, /has none/],
  [{ outliers: "entries", maxOutliers: 700 }, /at most 665 entries/],
])("%j is refused", (options, message) => {
  expect(() => roc(cluster.data, options)).toThrow(failure("RPCA_INVALID_OPTION", message));
});

test("each rule's cost is the least of ½ (size − s)² + P(s)", () => {
  const scad = (s) => (s <= 1 ? s : s <= 3.7 ? (7.4 * s - s * s - 1) / 5.4 : 2.35);
  const penalties = {
    soft: (s) => s,
    hard: (s) => (s > 0 ? 0.5 : 0),
    scad,
    "hard-ridge": (s) => (s > 0 ? 0.5 / 1.1 + 0.05 * s * s : 0),
  };
  for (const [name, penalty] of Object.entries(penalties)) {
    for (const size of [0, 0.5, 1.01, 1.9, 2.5, 3.6, 5]) {
      const costAt = (s) => (size - s) ** 2 / 2 + penalty(s);
      const least = Math.min(...range(6001).map((k) => costAt(k / 1000)));
      const { cost, weights } = penaltyRule(name, 1, 0.1)(Float64Array.of(size), 0);
      expect(cost).toBeCloseTo(least, 5);
      expect(costAt(size * (1 - weights[0]))).toBeCloseTo(least, 5);
    }
  }
});

test("q cools as 2N / (1 + exp(0.05 k))", () => {
  const sizes = Float64Array.from(range(100), (k) => 1 + k / 100);
  const taken = (k) =>
    quantileRule(8, 0.001)(sizes, k).weights.filter((weight) => weight < 1).length;
  expect([10, 40, 100].map(taken)).toEqual([75, 23, 8]);
});

test("both gradients match finite differences", () => {
  const random = new Random(1);
  const [data, target, direction] = [
    [20, 6],
    [20, 2],
    [6, 2],
  ].map((shape) => random.gaussianMatrix(...shape));
  const [point, basis] = [0, 1].map(() => qr(random.gaussianMatrix(6, 2)).q);
  const weights = Float64Array.from(range(20), () => random.uniform());
  const iterate = { basis, weights, center: random.gaussianMatrix(1, 6).data };
  for (const objective of [
    misfitTo(data, target),
    anchoredLoss(data, iterate, new Float64Array(20).fill(1)),
  ]) {
    const costAt = (step) =>
      objective(mapEntries(point, (value, i, j) => value + step * at(direction, i, j))).cost;
    const slope = objective(point)
      .gradient()
      .data.reduce((sum, value, k) => sum + value * direction.data[k], 0);
    expect((costAt(1e-5) - costAt(-1e-5)) / 2e-5).toBeCloseTo(slope, 6);
  }
});
