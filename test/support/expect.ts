import { expect } from "vitest";

/** Matches an error with this code, whose message matches. */
export const failure = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

/** Compares entry by entry, relative to the largest one expected. NaN must match NaN. */
export function expectClose(actual, expected, tolerance = 1e-12) {
  const [got, wanted] = [actual.data ?? actual, expected.data ?? expected];
  expect(got.length).toBe(wanted.length);
  const unit = wanted.reduce((largest, value) => Math.max(largest, Math.abs(value) || 0), 0) || 1;
  const gap = (value, k) => (Object.is(value, got[k]) ? 0 : Math.abs(value - got[k]) / unit);
  const worst = wanted.reduce((largest, value, k) => Math.max(largest, gap(value, k)), 0);
  expect(worst).toBeLessThanOrEqual(tolerance);
}
