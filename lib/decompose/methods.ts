import type { Steps } from "../solver/driver";
import { adaptive } from "./adaptive";
import { altProj } from "./altproj";
import type { Estimate } from "./estimate";
import { fastRpca } from "./fast-rpca";
import { featureGd } from "./feature-gd";
import { irpcaIht } from "./irpca-iht";
import type { Job } from "./job";
import { pcp } from "./pcp";
import type { Problem } from "./problem";

/** `affordable` is the highest rank that there is memory for. */
export function startMethod(
  problem: Problem,
  options: Job["options"],
  affordable: number,
): Steps<Estimate> {
  switch (options.method) {
    case undefined:
    case "adaptive":
      return adaptive(problem, options, affordable);
    case "irpca-iht":
      return irpcaIht(problem, options);
    case "feature-gd":
      return featureGd(problem, options);
    case "pcp":
    case "pcpf":
      return pcp(problem, options);
    case "altproj":
      return altProj(problem, options);
    case "fast-rpca":
      return fastRpca(problem, options);
  }
}
