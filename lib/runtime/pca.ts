import { unlessTriples } from "../decompose/triples";
import { type Records, unkeyed, withUnkeyed } from "../io/keyed";
import { isFileName } from "../io/npy/stored";
import type { MatrixLike } from "../linalg/input";
import type { Triples } from "../linalg/sparse/compressed";
import { createPcaFileJob, createPcaJob } from "../subspace/job";
import type { RobustPcaOptions } from "../subspace/options";
import { PrincipalComponents } from "../results/components";
import { runPcaJob } from "../subspace/run";
import { controlsInPlace } from "./callbacks";
import { fileData } from "./file";
import { runOnCopy } from "./hand-over";
import { runOnPool } from "./pool";
import { PCA } from "./tasks";

/**
 * Finds the outlying rows, and the principal components of the others, on a worker thread.
 *
 * @param data Rows are observations; NaN and null are missing. Leave one of over a million entries,
 * or in shared memory, unchanged until the call settles.
 * It may be an array of objects, whose keys that hold numbers are the columns.
 * It may also be the name of a .npy file, which is streamed if it does not fit in `memory`.
 */
export async function robustPca(
  data: MatrixLike | Triples | Records | string | URL,
  options: RobustPcaOptions = {},
): Promise<PrincipalComponents> {
  if (isFileName(data)) {
    const job = createPcaFileJob(fileData(data, options), options);
    return new PrincipalComponents(job.data, await runOnPool(PCA, job, options));
  }
  return withUnkeyed(unlessTriples(data, "robustPca"), options, async (matrix, naming) => {
    const done = await runOnCopy(PCA, matrix, (copy) => createPcaJob(copy, options), options);
    return new PrincipalComponents(...done, naming);
  });
}

/** As `robustPca`, but on the calling thread. */
export function robustPcaSync(
  data: MatrixLike | Triples | Records | string | URL,
  options: RobustPcaOptions = {},
): PrincipalComponents {
  const [matrix, naming] = unkeyed(unlessTriples(data, "robustPca"));
  const job = isFileName(data)
    ? createPcaFileJob(fileData(data, options), options)
    : createPcaJob(matrix, options);
  return new PrincipalComponents(job.data, runPcaJob(job, controlsInPlace(options)), naming);
}
