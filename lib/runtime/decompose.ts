import { createEntriesJob, createJob, type Job } from "../decompose/job";
import type { DecomposeOptions } from "../decompose/options";
import { Decomposition } from "../results/decomposition";
import { runJob } from "../decompose/run";
import { type Records, unkeyed, withUnkeyed } from "../io/keyed";
import { isFileName } from "../io/npy/stored";
import type { MatrixLike } from "../linalg/input";
import { compress, isTriples, type Triples } from "../linalg/sparse/compressed";
import { controlsInPlace } from "./callbacks";
import { fileJob } from "./file";
import { runOnCopy } from "./hand-over";
import { runOnPool } from "./pool";
import { DECOMPOSE } from "./tasks";

/** For the data that is not copied in slices. */
function ownJob(data: unknown, options: DecomposeOptions): Job | undefined {
  if (isFileName(data)) return fileJob(data, options);
  return isTriples(data) ? createEntriesJob(compress(data, "data"), options) : undefined;
}

/**
 * Separates a matrix into a low-rank part and gross errors, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. Leave one of over a million entries,
 * or in shared memory, unchanged until the call settles.
 * It may be an array of objects, whose keys that hold numbers are the columns.
 * It may be triples, for a matrix that is mostly gaps.
 * It may also be the name of a .npy file, which is streamed if it does not fit in `memory`.
 */
export async function decompose(
  data: MatrixLike | Triples | Records | string | URL,
  options: DecomposeOptions = {},
): Promise<Decomposition> {
  const job = ownJob(data, options);
  if (job) return new Decomposition(job.data, await runOnPool(DECOMPOSE, job, options));
  return withUnkeyed(data, options, async (matrix, naming) => {
    const done = await runOnCopy(DECOMPOSE, matrix, (copy) => createJob(copy, options), options);
    return new Decomposition(...done, naming);
  });
}

/** As `decompose`, but on the calling thread, and without copying a typed array. */
export function decomposeSync(
  data: MatrixLike | Triples | Records | string | URL,
  options: DecomposeOptions = {},
): Decomposition {
  const [matrix, naming] = unkeyed(data);
  const job = ownJob(data, options) ?? createJob(matrix, options);
  return new Decomposition(job.data, runJob(job, controlsInPlace(options)), naming);
}
