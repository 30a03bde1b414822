import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { decompose, decomposeSync, Matrix } from "../../lib";
import { expectClose, failure } from "../support/expect";
import { root } from "../support/files";
import { planted, relativeError } from "../support/planted.mjs";

const problem = planted({ rows: 120, columns: 90, rank: 3, noise: 0.01 });
const aborted = expect.objectContaining({ name: "AbortError", code: "ABORT_ERR" });

test("gives what the synchronous call does, and reports every iteration first", async () => {
  const options = { rowFeatures: problem.left };
  const seen = [];
  const fit = await decompose(problem.data, {
    ...options,
    onProgress: (progress) => seen.push(progress),
  });
  const expected = decomposeSync(problem.data, options);
  expect(fit.scores).toBeInstanceOf(Matrix);
  expect([fit.outliers(), fit.latent, seen]).toEqual([
    expected.outliers(),
    expected.latent,
    expected.history,
  ]);
  expect(JSON.stringify(fit.model)).toBe(JSON.stringify(expected.model));
});

test("the caller may reuse its array at once", async () => {
  const data = new Matrix(120, 90, problem.data.data.slice());
  const pending = decompose(data);
  data.data.fill(0);
  expectClose((await pending).sparse(), decomposeSync(problem.data).sparse(), 0);
});

test("concurrent calls keep their own answers", async () => {
  const problems = [0, 1, 2, 3, 4, 5].map((seed) =>
    planted({ rows: 80, columns: 60, rank: 2, seed }),
  );
  const fits = await Promise.all(problems.map(({ data }) => decompose(data)));
  fits.forEach((fit, k) =>
    expect(relativeError(fit.lowRank(), problems[k].truth)).toBeLessThan(1e-6),
  );
});

test("errors keep their code, whichever thread finds them", async () => {
  await expect(decompose([[1], [2, 3]])).rejects.toEqual(failure("RPCA_INVALID_INPUT", /row 1/));
  await expect(decompose([[1, Infinity]])).rejects.toEqual(
    failure("RPCA_INVALID_INPUT", /row 0, column 1/),
  );
});

test("an abort rejects, before or during the fit, and the pool lives on", async () => {
  await expect(decompose(problem.data, { signal: AbortSignal.abort() })).rejects.toEqual(aborted);
  const controller = new AbortController();
  let reports = 0;
  const onProgress = () => controller.abort(reports++);
  await expect(
    decompose(planted({ rank: 60 }).data, { signal: controller.signal, onProgress }),
  ).rejects.toEqual(aborted);
  expect((await decompose(problem.data)).converged).toBe(true);
  expect(reports).toBe(1);
});

test("what onProgress throws rejects the call", async () => {
  const onProgress = () => {
    throw new Error("mine");
  };
  await expect(decompose(problem.data, { onProgress })).rejects.toThrow("mine");
});

test.each([
  ["module", `import { decompose } from "robust-pca";`],
  ["commonjs", `const { decompose } = require("robust-pca");`],
])("loads as a %s, and lets the process end", (type, load) => {
  const script = `${load} decompose([[1, 2], [2, 4]], { onProgress() {} }).then((fit) => console.log(fit.rank))`;
  expect(
    execFileSync(process.execPath, [`--input-type=${type}`, "-e", script], {
      cwd: root,
      encoding: "utf8",
    }),
  ).toBe("1\n");
});

test("the public surface is what was promised", async () => {
  expect(Object.keys(await import("../../lib")).sort()).toEqual([
    "Matrix",
    "configurePool",
    "decompose",
    "decomposeSharded",
    "decomposeSync",
    "ksvdFeatures",
    "loadModel",
    "readMatrix",
    "robustPca",
    "robustPcaSync",
    "splitFile",
    "startWorker",
    "svdFeatures",
    "writeMatrix",
  ]);
});
