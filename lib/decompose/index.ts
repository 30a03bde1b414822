import type { MatrixLike } from "../linalg/input";
import { createJob } from "./job";
import type { DecomposeOptions } from "./options";
import { Decomposition } from "./result";
import { runJob } from "./run";

/** As `decompose`, but on the calling thread, and without copying a typed array. */
export function decomposeSync(data: MatrixLike, options: DecomposeOptions = {}): Decomposition {
  const job = createJob(data, options);
  return new Decomposition(job.data, runJob(job, options));
}
