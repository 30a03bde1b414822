// Niranjan et al., figure 1: time against each of four parameters of their problem.
import { inductive } from "../../test/support/papers.mjs";
import { relativeError } from "../../test/support/planted.mjs";
import { byName, mean, report, run } from "./report.mjs";

export const NIRANJAN_METHODS = ["irpca-iht", "pcpf", "altproj", "adaptive"];

const AS_PUBLISHED = "paper's schedule";

const SWEEPS = {
  perRow: ["errors a row", [25, 50, 100, 200, 300]],
  rank: ["rank", [2, 5, 10, 15, 20]],
  features: ["number of features", [10, 20, 40, 80, 160]],
  condition: ["spread of the features' scales", [1, 3, 10, 20, 30]],
};

export function sweeps({ out, full }) {
  const seeds = full ? [0, 1, 2, 3, 4] : [0, 1, 2];
  for (const [parameter, [xLabel, xs]] of Object.entries(SWEEPS)) {
    const results = xs.map((x) => {
      const settings = { rank: 5, [parameter]: x };
      const problems = seeds.map((seed) => inductive({ ...settings, seed }));
      const timeOn = (name, { data, truth, features, latent }) => {
        // The Frobenius norm bounds the spectral one.
        const schedule = { decay: 0.2, noiseBound: 0, latentBound: Math.hypot(...latent.data) };
        const [method, own] = name === AS_PUBLISHED ? ["irpca-iht", schedule] : [name, {}];
        const { fit, seconds } = run(method, data, {
          features,
          rank: settings.rank,
          tolerance: 1e-5,
          ...own,
        });
        return relativeError(fit.lowRank(), truth) <= 1e-3 ? seconds : NaN;
      };
      return byName([AS_PUBLISHED, ...NIRANJAN_METHODS], (name) =>
        mean(problems.map((problem) => timeOn(name, problem))),
      );
    });
    report(out, `sweep-${parameter}`, {
      title: "Seconds to recover L to 1e-3",
      xLabel,
      xs,
      results,
      log: true,
    });
  }
}
