// Xue et al., figure 2: how long each method takes on large matrices. Each figure is one trial.
import { timedAttempt } from "./attempt.mjs";
import { METHODS, report, short } from "./report.mjs";

export const SERIES = {
  "high-rank": {
    methods: METHODS,
    shares: { rank: 0.2, corrupt: 0.11, features: 0.5 },
    sizes: { quick: [200, 400, 600], full: [1500, 2000, 2500] },
  },
  "low-rank": {
    methods: ["feature-gd", "irpca-iht", "adaptive"],
    shares: { rank: 0.003, corrupt: 0.001, features: 0.8 },
    sizes: { quick: [600, 900, 1200], full: [2000, 6000, 10_000] },
  },
};

function settingsAt(size, { rank: rankShare, corrupt, features }) {
  const rank = Math.max(Math.round(rankShare * size), 1);
  return { size, rank, corrupt, extra: Math.round(features * size) - rank };
}

export async function size({ out, full, series, sizes, methods, limit = Infinity }) {
  for (const name of series ?? Object.keys(SERIES)) {
    const own = SERIES[name];
    const xs = sizes?.toSorted((a, b) => a - b) ?? own.sizes[full ? "full" : "quick"];
    const results = xs.map(() => ({}));
    for (const [k, x] of xs.entries()) {
      for (const method of methods ?? own.methods) {
        const isStillIn = k === 0 || typeof results[k - 1][method] === "number";
        const outcome = isStillIn
          ? await timedAttempt(method, settingsAt(x, own.shares), limit)
          : "not tried";
        results[k][method] = outcome;
        const unit = typeof outcome === "number" ? " s" : "";
        console.log(`${name}, ${x}, ${method}: ${short(outcome)}${unit}`);
      }
    }
    report(out, `size-${name}`, {
      title: `Seconds to recover L to 1e-3, ${name}`,
      xLabel: "size",
      xs,
      results,
      log: true,
    });
  }
}
