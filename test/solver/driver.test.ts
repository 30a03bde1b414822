import { expect, test } from "vitest";
import { drive } from "../../lib/solver/driver";

function* countTo(last) {
  for (let step = 1; step <= last; step++) {
    yield { rank: 1, residual: 1 / step, settleFor: () => `after ${step}` };
  }
  return "done";
}

test("a method that needs exactly the limit has finished", () => {
  expect(drive(countTo(3), { maxIterations: 3 })).toMatchObject({ result: "done", finished: true });
});

test("a method that is cut short gives the answer of its last counted step", () => {
  const seen = [];
  const run = drive(countTo(9), {
    maxIterations: 2,
    onProgress: (progress) => seen.push(progress),
  });
  expect(run).toEqual({ result: "after 2", finished: false, history: seen });
  expect(seen).toEqual([
    { iteration: 1, rank: 1, residual: 1 },
    { iteration: 2, rank: 1, residual: 0.5 },
  ]);
});

test("an abort ends the run, and keeps its reason", () => {
  const controller = new AbortController();
  const controls = {
    maxIterations: 9,
    signal: controller.signal,
    onProgress: () => controller.abort("why"),
  };
  expect(() => drive(countTo(9), controls)).toThrow(
    expect.objectContaining({ name: "AbortError", cause: "why" }),
  );
});
