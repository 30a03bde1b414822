// Gets a caller's matrix to a worker thread and back, without holding up the event loop.
// The copy is moved, not shared: V8 does not count shared memory, and would let dead copies pile up.
import { setImmediate as nextTurn } from "node:timers/promises";
import { finishCopy, startCopy } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { throwIfAborted } from "../solver/driver";
import type { CommonOptions } from "../solver/options";
import { runOnPool } from "./pool";
import type { Task } from "./tasks";
import { requireRoom } from "./turns";

/** Up to this size the copy is made before the call returns, in a few milliseconds. */
const MOST_ENTRIES_AT_ONCE = 1 << 20;

/** Runs a task on a copy of `input`. Gives that copy, which results read again, and the outcome. */
export async function runOnCopy<Job, Outcome>(
  task: Task<Job, Outcome>,
  input: unknown,
  jobFor: (data: Matrix<Values>) => Job,
  options: CommonOptions,
): Promise<[Matrix<Values>, Outcome]> {
  requireRoom();
  const copy = startCopy(input, "data");
  const job = jobFor(copy.matrix);
  const { signal, onProgress, threads } = options;
  const isSmall = copy.matrix.data.length <= MOST_ENTRIES_AT_ONCE;
  if (isSmall) finishCopy(copy);
  // A large job takes no memory while it waits.
  const prepare = async (): Promise<void> => {
    const steps = copy.steps[Symbol.iterator]();
    while (!steps.next().done) {
      await nextTurn();
      throwIfAborted(signal);
    }
  };
  const loan = { matrix: copy.matrix, prepare };
  const outcome = await runOnPool(task, job, { signal, onProgress, threads }, loan);
  return [loan.matrix, outcome];
}
