// Xue et al., figure 1: what each method can recover.
import { withFeatures } from "../../test/support/papers.mjs";
import { relativeError } from "../../test/support/planted.mjs";
import { byName, METHODS, report, run } from "./report.mjs";

export const fitFor = (method, { rank, corrupt }, { data, features }) =>
  run(method, data, { features, rank, outlierFraction: corrupt, tolerance: 1e-5 });

export const isRecovered = (fit, { truth }) => relativeError(fit.lowRank(), truth) <= 1e-3;

function attempt(method, settings) {
  const problem = withFeatures(settings);
  return isRecovered(fitFor(method, settings, problem).fit, problem);
}

/** The largest share, in tenths, at which three problems of three are recovered; none above `most`. */
function frontier(method, settings, most) {
  const recovers = (tenths) =>
    [0, 1, 2].every((seed) => attempt(method, { ...settings, corrupt: tenths / 10, seed }));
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
