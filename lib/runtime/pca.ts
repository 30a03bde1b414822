import type { MatrixLike } from "../linalg/input";
import { createPcaJob } from "../subspace/job";
import type { RobustPcaOptions } from "../subspace/options";
import { PrincipalComponents } from "../subspace/result";
import { runPcaJob } from "../subspace/run";
import { runOnPool } from "./pool";
import { inSharedMemory } from "./share";

/**
 * Finds the outlying rows, and the principal components of the others, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. It is copied unless in shared memory.
 */
export async function robustPca(
  data: MatrixLike,
  options: RobustPcaOptions = {},
): Promise<PrincipalComponents> {
  const job = createPcaJob(data, options);
  const shared = inSharedMemory(job.data);
  return new PrincipalComponents(shared, await runOnPool("pca", { ...job, data: shared }, options));
}

/** As `robustPca`, but on the calling thread. */
export function robustPcaSync(
  data: MatrixLike,
  options: RobustPcaOptions = {},
): PrincipalComponents {
  const job = createPcaJob(data, options);
  return new PrincipalComponents(job.data, runPcaJob(job, options));
}
