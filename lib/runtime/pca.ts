import type { MatrixLike } from "../linalg/input";
import { createPcaJob } from "../subspace/job";
import type { RobustPcaOptions } from "../subspace/options";
import { PrincipalComponents } from "../subspace/result";
import { runPcaJob } from "../subspace/run";
import { controlsInPlace } from "./callbacks";
import { runOnCopy } from "./hand-over";
import { PCA } from "./tasks";

/**
 * Finds the outlying rows, and the principal components of the others, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. Leave one of over a million entries,
 * or in shared memory, unchanged until the call settles.
 */
export async function robustPca(
  data: MatrixLike,
  options: RobustPcaOptions = {},
): Promise<PrincipalComponents> {
  const done = await runOnCopy(PCA, data, (copy) => createPcaJob(copy, options), options);
  return new PrincipalComponents(...done);
}

/** As `robustPca`, but on the calling thread. */
export function robustPcaSync(
  data: MatrixLike,
  options: RobustPcaOptions = {},
): PrincipalComponents {
  const job = createPcaJob(data, options);
  return new PrincipalComponents(job.data, runPcaJob(job, controlsInPlace(options)));
}
