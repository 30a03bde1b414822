import type { MatrixLike } from "../linalg/input";
import { createPcaJob } from "./job";
import type { RobustPcaOptions } from "./options";
import { PrincipalComponents } from "./result";
import { runPcaJob } from "./run";

/** As `robustPca`, but on the calling thread. */
export function robustPcaSync(
  data: MatrixLike,
  options: RobustPcaOptions = {},
): PrincipalComponents {
  const job = createPcaJob(data, options);
  return new PrincipalComponents(job.data, runPcaJob(job, options));
}
