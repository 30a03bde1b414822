// Fast robust PCA by gradient descent: Yi, Park, Chen and Caramanis (2016), algorithm 1.
import type { Steps } from "../solver/driver";
import type { Estimate } from "./estimate";
import type { FastRpcaOptions } from "./options";
import type { Problem } from "./problem";
import { descend } from "./shared/descent";
import { Judge } from "./shared/judge";
import { rankAndFractionFor } from "./shared/pilot";

export function* fastRpca(problem: Problem, options: FastRpcaOptions): Steps<Estimate> {
  const { rank, alpha } = yield* rankAndFractionFor(problem, options);
  return yield* descend(problem, new Judge(problem, options), {
    rank,
    firstShare: alpha,
    // The paper's 2α, until that would take over half of the clean entries too.
    share: Math.min(2 * alpha, (1 + alpha) / 2),
    balance: 1 / 8,
    projection: options.projection ?? true,
    incoherence: options.incoherence,
  });
}
