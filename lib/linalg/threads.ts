import { availableParallelism } from "node:os";

let current = availableParallelism();

/** How many threads a native call may use. */
export const threads = (): number => current;

/** Runs synchronous work with another thread count. */
export function withThreads<T>(count: number | undefined, work: () => T): T {
  const previous = current;
  current = count ?? previous;
  try {
    return work();
  } finally {
    current = previous;
  }
}
