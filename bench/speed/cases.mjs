// Each case has kinds of data. A kind gives its data, how to grade an answer, and who competes.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { readMatrix } from "robust-pca";
import { inductive, withFeatures } from "../../test/support/papers.mjs";
import { planted, relativeError } from "../../test/support/planted.mjs";
import { affinity, gaussianRows } from "../../test/support/rows.mjs";
import { faultsFor } from "../faults.mjs";
import { bestFMeasure, readHighway } from "../highway.mjs";
import { numpy, ours, r } from "./runners.mjs";

const SQUARE = { rows: 2000, columns: 2000, seed: 1 };
const DEFAULT = ours("default");

const ERRORS = {
  plain: {},
  "one-sided": { oneSided: true, corrupt: 0.2 },
  "huge, condition 100": { size: 1000, corrupt: 0.05, condition: 100 },
};

const OUTLYING_ROWS = {
  "5 added to every cell": { kind: "raised", size: 5, noise: 1 },
  shifted: { kind: "shifted" },
  identical: { kind: "identical" },
  noisy: { kind: "noisy" },
};

const eachKind = (kinds, make) =>
  Object.fromEntries(Object.entries(kinds).map(([name, own]) => [name, () => make(own)]));

const byError = ({ data, truth, features }) => ({
  data,
  features: Object.values(features ?? {}),
  grade: (lowRank) => relativeError(lowRank, truth).toExponential(1),
});

function plantedKind(settings) {
  const problem = planted(settings);
  const largest = problem.truth.data.reduce((most, value) => Math.max(most, Math.abs(value)));
  const ircur = numpy("IRCUR, told the rank", "ircur.py", { rank: problem.left.columns, largest });
  // IRCUR knows neither gaps nor noise, so it gets a problem with the same L and neither.
  const isPlain = !settings.missing && !settings.noise;
  const data = isPlain ? undefined : planted({ ...settings, missing: 0, noise: 0 }).data;
  return { ...byError(problem), contestants: [DEFAULT, { ...ircur, data }] };
}

const plantedCase = (settings) => () =>
  eachKind(ERRORS, (errors) => plantedKind({ ...SQUARE, ...settings, ...errors }));

function withFeaturesCase(problem, method, program, options) {
  const contestants = [ours(method, { method, ...options }), numpy("iteration", program, options)];
  return { ...byError(problem), contestants };
}

function pcaKind(outliers) {
  const shape = { rows: 20_000, columns: 200, deviations: [10, 8, 6, 5, 4], bad: 0.1 };
  const { data, truth } = gaussianRows({ ...shape, ...outliers });
  return {
    data,
    grade: (components) => `affinity ${affinity(components, truth).toFixed(2)}`,
    contestants: [ours("robustPca", {}, { program: "pca" }), r("rrcov", "PcaHubert", 5)],
  };
}

async function repairKind(path, peer) {
  const faults = faultsFor(await readMatrix(path), 1);
  return {
    data: faults.spoilt(),
    grade: () => "",
    contestants: [
      ours("default", {}, { program: "repair" }),
      numpy(basename(peer), "factor.py", { peer }),
    ],
  };
}

export const CASES = {
  exact: plantedCase({}),
  noisy: plantedCase({ noise: 0.01 }),
  missing: plantedCase({ missing: 0.5 }),
  large: plantedCase({ rows: 10_000, columns: 10_000 }),
  tall: plantedCase({ rows: 500_000, columns: 375 }),
  wide: plantedCase({ rows: 375, columns: 100_000 }),
  rank100: plantedCase({ rank: 100 }),
  tiny: plantedCase({ rows: 50, columns: 20, rank: 2 }),
  pca: () => eachKind(OUTLYING_ROWS, pcaKind),
  pcp: () => ({
    plain: () => ({
      ...byError(planted(SQUARE)),
      contestants: [ours("pcp", { method: "pcp" }), r("rsvd", "rrpca")],
    }),
  }),
  iht: () => ({
    plain: () =>
      withFeaturesCase(inductive({ size: 2000, perRow: 200 }), "irpca-iht", "iht.py", { rank: 5 }),
  }),
  gd: () => ({
    plain: () =>
      withFeaturesCase(
        withFeatures({ size: 1000, rank: 10, corrupt: 0.3 }),
        "feature-gd",
        "gd.py",
        {
          rank: 10,
          outlierFraction: 0.3,
        },
      ),
  }),
  highway: ({ highway }) => ({
    async frames() {
      const { frames, masks } = await readHighway(highway);
      return {
        data: frames,
        grade: ({ data }) => `F ${bestFMeasure(masks, (k) => frames.data[k] - data[k])}`,
        contestants: [DEFAULT, numpy("PCP", "pcp.py")],
      };
    },
  }),
  tables({ tables, peer }) {
    const files = readdirSync(tables).filter((name) => name.endsWith(".csv"));
    const kinds = Object.fromEntries(files.map((name) => [name, join(tables, name)]));
    return eachKind(kinds, (path) => repairKind(path, peer));
  },
};

/** The flags that a case cannot run without. */
export const NEEDS = { highway: ["highway"], tables: ["tables", "peer"] };
