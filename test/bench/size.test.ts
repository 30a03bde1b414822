import { expect, test, vi } from "vitest";
import { largeProblem } from "../../bench/papers/large-problem.mjs";
import { size } from "../../bench/papers/size.mjs";
import { scratch } from "../support/files";
import { at, build, product, relativeError, transposed } from "../support/planted.mjs";

test("the large problem has orthonormal features that hold L, and its share of errors in each column", () => {
  const { data, truth, features } = largeProblem({ size: 90, rank: 18, extra: 27, corrupt: 0.1 });
  const [x, y] = [features.rowFeatures, features.columnFeatures];
  const eye = build(45, 45, (i, j) => Number(i === j));
  for (const a of [x, y]) expect(relativeError(product(transposed(a), a), eye)).toBeLessThan(1e-13);
  const within = [x, transposed(x), truth, y, transposed(y)].reduce(product);
  expect(relativeError(within, truth)).toBeLessThan(1e-13);
  for (let j = 0; j < 90; j++) {
    const errors = build(90, 1, (i) => Math.abs(at(data, i, j) - at(truth, i, j))).data;
    expect(errors.filter((error) => error > 0)).toHaveLength(9);
    expect(Math.max(...errors)).toBeLessThan(18 / 40);
  }
});

async function linesOf(choices) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const table = vi.spyOn(console, "table").mockImplementation(() => {});
  await size({ out: scratch().path(""), series: ["high-rank"], ...choices });
  const lines = log.mock.calls.flat().slice(0, -1);
  for (const spy of [log, table]) spy.mockRestore();
  return lines.map((line) => line.replace(/: [\d.]+ s$/, ": recovered"));
}

test("a method that fails is not tried at larger sizes", async () => {
  expect(await linesOf({ sizes: [100, 120], methods: ["feature-gd", "pcp"] })).toEqual([
    "high-rank, 100, feature-gd: recovered",
    "high-rank, 100, pcp: did not recover",
    "high-rank, 120, feature-gd: recovered",
    "high-rank, 120, pcp: not tried",
  ]);
});

test("running out of time is told apart from failing", async () => {
  expect(await linesOf({ sizes: [600, 700], methods: ["altproj"], limit: 0.001 })).toEqual([
    "high-rank, 600, altproj: out of time (0.001 s)",
    "high-rank, 700, altproj: not tried",
  ]);
});
