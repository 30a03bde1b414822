import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { decompose, decomposeSync, robustPca, robustPcaSync } from "../../lib";
import { neverFailing } from "../../lib/runtime/callbacks";
import { planted } from "../support/planted.mjs";

const { data } = planted({ rows: 60, columns: 30, rank: 2, noise: 0.01 });
const mine = new Error("mine");

test.each([decompose, robustPca])(
  "a rejection of onProgress ends %o, however late",
  async (fit) => {
    const onProgress = () => sleep(200).then(() => Promise.reject(mine));
    await expect(fit(data, { onProgress })).rejects.toBe(mine);
  },
);

test("an abort does not wait for onProgress", async () => {
  const onProgress = () => new Promise(() => undefined);
  const call = decompose(data, { onProgress, signal: AbortSignal.timeout(500) });
  await expect(call).rejects.toMatchObject({ name: "AbortError" });
});

test.each([decomposeSync, robustPcaSync])("after %o, a rejection is a warning", async (fit) => {
  const warned = once(process, "warning");
  fit(data, { onProgress: async ({ iteration }) => iteration === 1 && Promise.reject(mine) });
  expect(await warned).toMatchObject([{ message: "onProgress failed: mine" }]);
});

test("so is a throw where there is no call to end", async () => {
  const warned = once(process, "warning");
  neverFailing("onWarning", () => {
    throw mine;
  })("anything");
  expect(await warned).toMatchObject([{ message: "onWarning failed: mine" }]);
});
