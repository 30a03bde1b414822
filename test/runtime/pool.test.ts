import { availableParallelism } from "node:os";
import { Matrix as MlMatrix } from "ml-matrix";
import { afterEach, describe, expect, test } from "vitest";
import {
  configurePool,
  decompose,
  decomposeSync,
  Matrix,
  robustPca,
  robustPcaSync,
} from "../../lib";
import { BOARD } from "../../lib/runtime/messages";
import { takeTurn } from "../../lib/runtime/turns";
import { failure } from "../support/expect";
import { planted } from "../support/planted.mjs";

const CORES = availableParallelism();
const small = (seed = 0) => planted({ rows: 40, columns: 12, rank: 2, noise: 0.01, seed }).data;
const aborted = expect.objectContaining({ name: "AbortError" });

const threads = [];
process.on("worker", (thread) => threads.push(thread));

afterEach(() => configurePool({ workers: CORES, maxQueue: 1024 }));

test("the cores are shared out again whenever a job starts or ends", async () => {
  configurePool({ workers: 3 });
  const shares = async (...turns) =>
    (await Promise.all(turns.map(({ started }) => started))).map((board) => board[BOARD.threads]);
  const first = takeTurn();
  expect(await shares(first)).toEqual([CORES]);
  const second = takeTurn();
  expect(await shares(first, second)).toEqual([Math.ceil(CORES / 2), CORES >> 1 || 1]);
  first.finish();
  expect(await shares(second)).toEqual([CORES]);
  const fixed = takeTurn(CORES + 1);
  expect(await shares(second, fixed)).toEqual([1, CORES + 1]);
  for (const turn of [second, fixed]) turn.finish();
});

describe.each([
  ["decompose", decompose, decomposeSync, { rank: 2 }],
  ["robustPca", robustPca, robustPcaSync, { rank: 2, method: "spherical" }],
])("%s", (_name, pooled, callSync, options) => {
  const call = (data, more = {}) => pooled(data, { ...options, ...more });
  const answer = (fit) => [JSON.stringify(fit.model), fit.outliers()];

  test("100 calls at once give the answers of sequential ones", async () => {
    const inputs = Array.from({ length: 100 }, (_, seed) => small(seed));
    const fits = await Promise.all(inputs.map((data) => call(data)));
    expect(fits.map(answer)).toEqual(inputs.map((data) => answer(callSync(data, options))));
  });

  test("a full queue refuses before it reads the input, and an abort makes room", async () => {
    configurePool({ workers: 1, maxQueue: 1 });
    const controller = new AbortController();
    const first = call(small());
    const leaving = call(small(), { signal: controller.signal }).catch((error) => error);
    const refused = call("not even a matrix".split(" ")).catch((error) => error);
    controller.abort();
    const last = call(small());
    expect(await refused).toEqual(failure("RPCA_POOL_FULL", /1 running and 1 waiting/));
    expect(await leaving).toEqual(aborted);
    expect(answer(await last)).toEqual(answer(await first));
  });
});

describe("a large input", () => {
  const { data } = planted({ rows: 1100, columns: 1000, rank: 2, corrupt: 0.001 });
  const rows = new Matrix(1100, 1000, data.data).toArray();

  test("gives one answer in any form, and stays the caller's", async () => {
    const shared = new Float64Array(new SharedArrayBuffer(data.data.byteLength));
    shared.set(data.data);
    const expected = decomposeSync(data).outliers();
    for (const input of [data, rows, new MlMatrix(rows), new Matrix(1100, 1000, shared)]) {
      expect((await decompose(input)).outliers()).toEqual(expected);
    }
    expect(data.data.length).toBe(1_100_000);
  });

  test("is read over many turns of the event loop, and no further after an abort", async () => {
    const controller = new AbortController();
    let read = 0;
    const watched = new Proxy(rows, {
      get(target, key) {
        if (key === "100") setImmediate(() => controller.abort());
        read = Math.max(read, Number(key) || 0);
        return target[key];
      },
    });
    await expect(robustPca(watched, { signal: controller.signal })).rejects.toEqual(aborted);
    await decompose(small());
    expect(read).toBeLessThan(300);
  });

  test("is refused for a bad last row, or if its memory is taken away", async () => {
    await expect(decompose(rows.with(1099, [1]))).rejects.toEqual(
      failure("RPCA_INVALID_INPUT", /row 1099/),
    );
    const values = data.data.slice();
    const pending = decompose(new Matrix(1100, 1000, values));
    structuredClone(values, { transfer: [values.buffer] });
    await expect(pending).rejects.toEqual(failure("RPCA_INVALID_INPUT", /until the call/));
  });
});

test("a matrix in shared memory is not copied", async () => {
  const { rows, columns, data } = small();
  const shared = new Float64Array(new SharedArrayBuffer(data.byteLength));
  shared.set(data);
  const fit = await decompose(new Matrix(rows, columns, shared));
  shared[0] += 1000;
  expect(fit.sparse().get(0, 0)).toBeGreaterThan(900);
});

test("a worker that dies fails only its own job", async () => {
  configurePool({ workers: 1 });
  const slow = planted({ rows: 400, columns: 400, noise: 0.1 }).data;
  const onProgress = ({ iteration }) => {
    if (iteration === 1) for (const thread of threads) thread.terminate();
  };
  const [doomed, next] = [decompose(slow, { method: "pcp", onProgress }), decompose(small())];
  await expect(doomed).rejects.toEqual(failure("RPCA_WORKER_DIED", /died/));
  expect((await next).rank).toBe(2);
});

test("the limits are checked", () => {
  for (const wrong of [{ workers: 0 }, { maxQueue: -1 }, { size: 2 }]) {
    expect(() => configurePool(wrong)).toThrow(failure("RPCA_INVALID_OPTION", /^option/));
  }
});
