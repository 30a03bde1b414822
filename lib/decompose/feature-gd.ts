// Informed non-convex robust PCA with features: Xue, Deng, Panagakis and Zafeiriou (2018), algorithm 1.
import type { Steps } from "../solver/driver";
import type { Estimate } from "./estimate";
import type { FeatureGdOptions } from "./options";
import type { Features, Problem } from "./problem";
import { descend } from "./shared/descent";
import { Judge } from "./shared/judge";
import { rankAndFractionFor } from "./shared/pilot";

export function* featureGd(
  problem: Problem,
  options: FeatureGdOptions & Features,
): Steps<Estimate> {
  const { rank, alpha } = yield* rankAndFractionFor(problem, options);
  return yield* descend(problem, new Judge(problem, options), {
    rank,
    firstShare: alpha,
    share: Math.min(alpha + Math.min(10 * alpha, 0.1), (1 + alpha) / 2),
    balance: 1 / 64,
    projection: options.projection ?? false,
    incoherence: options.incoherence,
  });
}
