// Random planted problems, to find answers that are wrong and called converged.
//
//   node bench/lottery.mjs [--count 10000] [--first 0]
//
// Each problem comes from its number alone, so `--first N --count 1` repeats one.
import { parseArgs } from "node:util";
import { decomposeSync } from "robust-pca";
import { drawProblem, judge } from "../test/support/lottery.mjs";

const { values: flags } = parseArgs({
  options: { count: { type: "string", default: "10000" }, first: { type: "string", default: "0" } },
});

const counts = {};
for (let k = 0; k < Number(flags.count); k++) {
  const ticket = Number(flags.first) + k;
  const { settings, problem } = drawProblem(ticket);
  const fit = decomposeSync(problem.data, { threads: 1 });
  const { isRight, excess } = judge(problem, fit);
  const outcome = `${isRight ? "right" : "wrong"}, ${fit.converged ? "converged" : "and says so"}`;
  const kind = `${settings.columns < 16 ? "narrow" : "wide"}, ${settings.noise ? "noisy" : "exact"}`;
  (counts[kind] ??= {})[outcome] = (counts[kind][outcome] ?? 0) + 1;
  if (!isRight && fit.converged) {
    const found = `rank ${fit.rank}, ${fit.stopReason}, ${excess.toPrecision(2)} times the error allowed`;
    console.log(`${ticket}: ${JSON.stringify(settings)}: ${found}`);
  }
}
console.table(counts);
