// Xue et al., figures 1 and 2: what each method can recover, and how long it takes.
import { withFeatures } from "../../test/support/papers.mjs";
import { relativeError } from "../../test/support/planted.mjs";
import { byName, METHODS, report, run } from "./report.mjs";

/** The seconds that recovery to 1e-3 took, or NaN. */
function attempt(method, settings, { data, truth, features } = withFeatures(settings)) {
  const options = { features, rank: settings.rank, outlierFraction: settings.corrupt };
  const { fit, seconds } = run(method, data, { ...options, tolerance: 1e-5 });
  return relativeError(fit.lowRank(), truth) <= 1e-3 ? seconds : NaN;
}

/** The largest share, in tenths, at which three problems of three are recovered; none above `most`. */
function frontier(method, settings, most) {
  const recovers = (tenths) =>
    [0, 1, 2].every((seed) => attempt(method, { ...settings, corrupt: tenths / 10, seed }) >= 0);
  let tenths = most;
  while (tenths > 0 && !recovers(tenths)) tenths--;
  return tenths;
}

export function phase({ out, full }) {
  const xs = full ? [10, 25, 50, 75, 100, 125, 150, 175] : [10, 50, 100, 150];
  for (const coherent of [false, true]) {
    // A higher rank is never easier, so each search starts from the last one's answer.
    const last = byName(METHODS, () => 9);
    const results = xs.map((rank) =>
      byName(
        METHODS,
        (method) => (last[method] = frontier(method, { rank, coherent }, last[method])) / 10,
      ),
    );
    const signs = coherent ? "coherent" : "random";
    report(out, `phase-${signs}`, {
      title: `Largest share of errors recovered, ${signs} signs`,
      xLabel: "rank",
      xs,
      results,
    });
  }
}

export function size({ out, full }) {
  const series = [
    {
      name: "high-rank",
      methods: METHODS,
      rankShare: 0.2,
      corrupt: 0.11,
      featureShare: 0.5,
      xs: full ? [1500, 2000, 2500] : [200, 400, 600],
    },
    {
      name: "low-rank",
      methods: ["feature-gd", "irpca-iht", "adaptive"],
      rankShare: 0.003,
      corrupt: 0.001,
      featureShare: 0.8,
      xs: full ? [2000, 6000, 10_000] : [600, 900, 1200],
    },
  ];
  for (const { name, methods, rankShare, corrupt, featureShare, xs } of series) {
    const results = xs.map((n) => {
      const rank = Math.round(rankShare * n);
      const settings = { size: n, rank, corrupt, extra: Math.round(featureShare * n) - rank };
      const problem = withFeatures(settings);
      return byName(methods, (method) => attempt(method, settings, problem));
    });
    report(out, `size-${name}`, {
      title: `Seconds to recover L to 1e-3, ${name}`,
      xLabel: "size",
      xs,
      results,
      log: true,
    });
  }
}
