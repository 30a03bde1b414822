import type { DecomposeOptions } from "../decompose/options";
import { Decomposition } from "../decompose/result";
import { runJob } from "../decompose/run";
import type { MatrixLike } from "../linalg/input";
import { jobFor } from "./file";
import { runOnPool } from "./pool";
import { inSharedMemory } from "./share";

/**
 * Separates a matrix into a low-rank part and gross errors, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. It is copied unless in shared memory.
 * It may also be the name of a .npy file, which is streamed if it does not fit in `memory`.
 */
export async function decompose(
  data: MatrixLike | string | URL,
  options: DecomposeOptions = {},
): Promise<Decomposition> {
  const job = jobFor(data, options);
  const shared = "stored" in job.data ? job.data : inSharedMemory(job.data);
  return new Decomposition(shared, await runOnPool("decompose", { ...job, data: shared }, options));
}

/** As `decompose`, but on the calling thread, and without copying a typed array. */
export function decomposeSync(
  data: MatrixLike | string | URL,
  options: DecomposeOptions = {},
): Decomposition {
  const job = jobFor(data, options);
  return new Decomposition(job.data, runJob(job, options));
}
