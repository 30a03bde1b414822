// Each case gives its data, how to grade an answer, and who competes. Ratios are to the first.
import { inductive, withFeatures } from "../../test/support/papers.mjs";
import { planted, relativeError } from "../../test/support/planted.mjs";
import { affinity, gaussianRows } from "../../test/support/rows.mjs";
import { bestFMeasure, readHighway } from "../highway.mjs";
import { numpy, ours, r } from "./runners.mjs";

const SQUARE = { rows: 2000, columns: 2000, seed: 1 };
const DEFAULT = ours("default");
const ONE_READ = ours("one read", {}, { program: "read" });

const byError = ({ data, truth, features }) => ({
  data,
  features: Object.values(features ?? {}),
  grade: (lowRank) => relativeError(lowRank, truth).toExponential(1),
});

function plantedCase(settings, ...others) {
  const problem = planted({ ...SQUARE, ...settings });
  const largest = problem.truth.data.reduce((most, value) => Math.max(most, Math.abs(value)));
  const ircur = numpy("IRCUR, told the rank", "ircur.py", { rank: problem.left.columns, largest });
  // IRCUR knows neither gaps nor noise.
  const peers = settings.missing || settings.noise ? [] : [ircur];
  return { ...byError(problem), contestants: [DEFAULT, ...peers, ...others] };
}

function withFeaturesCase(problem, method, program, options) {
  const contestants = [ours(method, { method, ...options }), numpy("iteration", program, options)];
  return { ...byError(problem), contestants };
}

export const CASES = {
  exact: () =>
    plantedCase(
      {},
      ONE_READ,
      ours("default, one thread", { threads: 1 }),
      ours("default, AVX2", {}, { env: { RPCA_KERNELS: "avx2" } }),
    ),
  noisy: () => plantedCase({ noise: 0.01 }, ONE_READ),
  pcp: () => ({
    ...byError(planted(SQUARE)),
    contestants: [ours("pcp", { method: "pcp" }), r("rsvd", "rrpca")],
  }),
  pca() {
    const { data, truth } = gaussianRows({
      rows: 20_000,
      columns: 200,
      deviations: [10, 8, 6, 5, 4],
      bad: 0.1,
    });
    return {
      data,
      grade: (components) => `affinity ${affinity(components, truth).toFixed(2)}`,
      contestants: [ours("robustPca", {}, { program: "pca" }), r("rrcov", "PcaHubert", 5)],
    };
  },
  iht: () =>
    withFeaturesCase(inductive({ size: 2000, perRow: 200 }), "irpca-iht", "iht.py", { rank: 5 }),
  gd: () =>
    withFeaturesCase(withFeatures({ size: 1000, rank: 10, corrupt: 0.3 }), "feature-gd", "gd.py", {
      rank: 10,
      outlierFraction: 0.3,
    }),
  large: () => plantedCase({ rows: 10_000, columns: 10_000 }),
  tall: () => plantedCase({ rows: 500_000, columns: 375 }),
  wide: () => plantedCase({ rows: 375, columns: 100_000 }),
  rank100: () => plantedCase({ rank: 100 }),
  missing: () => plantedCase({ missing: 0.5 }),
  tiny: () => plantedCase({ rows: 50, columns: 20, rank: 2 }),
  async highway(folder) {
    const { frames, masks } = await readHighway(folder);
    return {
      data: frames,
      grade: ({ data }) => `F ${bestFMeasure(masks, (k) => frames.data[k] - data[k])}`,
      contestants: [DEFAULT, numpy("PCP", "pcp.py")],
    };
  },
};
