// A worker thread collects garbage only while it works. After a large fit it would sit on hundreds
// of megabytes, just when the caller needs its budget for writing the results.
import { isMainThread } from "node:worker_threads";

const WORTH_COLLECTING = 2 ** 25;

/** Runs `work`, and on a worker thread gives back the arrays that it no longer needs. */
export function withoutLeftovers<T>(work: () => T): T {
  const result = work();
  if (isMainThread || process.memoryUsage().arrayBuffers < WORTH_COLLECTING) return result;
  try {
    // V8 collects everything before it refuses an allocation. Asking directly takes a global flag.
    new ArrayBuffer(Number.MAX_SAFE_INTEGER);
  } catch {
    // No machine has that much.
  }
  return result;
}
