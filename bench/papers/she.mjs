// Tables 1, 2, 4, 6, 7 and 8 of She, Li and Wu, as Markdown, with the printed values in brackets.
import { decomposeSync, robustPcaSync } from "robust-pca";
import { affinity, complementOutliers, plainPca, range } from "../../test/support/rows.mjs";
import { mean } from "./report.mjs";

const NARROW = { rows: 100, columns: 18, spectrum: [80, 60, 40] };
const pca = (options) => (data) => robustPcaSync(data, { rank: 3, ...options });
const firstThree = ({ components: { columns, data } }) => ({
  components: {
    rows: 3,
    columns,
    data: Float64Array.from({ length: 3 * columns }, (_, k) => data[k] ?? 0),
  },
});
const COMPARATORS = {
  PCA: pca({ method: "classical" }),
  PCP: (data) => firstThree(decomposeSync(data, { method: "pcp" })),
  "S-PCA": pca({ method: "spherical" }),
  RAPCA: pca({ method: "rapca" }),
  ROBPCA: pca({ method: "robpca" }),
};

function print(title, header, lines) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log(["", title, "", ...[header, header.map(() => "---"), ...lines].map(line)].join("\n"));
}

const beside = (ours, printed, digits = 0) =>
  ours.toFixed(digits) + (printed === undefined ? "" : ` (${printed})`);

/** Each method's mean affinity and seconds over the seeds, and its fits. */
function trial(settings, methods, seeds) {
  const problems = range(seeds).map((seed) => complementOutliers({ ...settings, seed }));
  return Object.values(methods).map((method) => {
    const start = performance.now();
    const fits = problems.map(({ data }) => method(data));
    const seconds = (performance.now() - start) / 1000 / seeds;
    const affinities = fits.map(({ components }, k) => affinity(components, problems[k].truth));
    return { fits, seconds, affinity: mean(affinities) };
  });
}

/** `cases` are a name, the settings, and the printed affinities in the order of the methods. */
function compare(title, cases, methodsFor, seeds) {
  const lines = cases.map(([name, settings, printed]) => [
    name,
    ...trial(settings, methodsFor(settings), seeds).map((result, k) =>
      beside(result.affinity, printed[k]),
    ),
  ]);
  print(title, ["Case", ...Object.keys(methodsFor(cases[0][1]))], lines);
}

const onRows = ({ count }) => ({
  ...COMPARATORS,
  "ROC-PCA": pca({ method: "roc", maxOutliers: 2 * count, reweight: false }),
  "`roc`": pca({ method: "roc", maxOutliers: 2 * count }),
  "`trimmed`": pca({}),
  "Clean rows": (data) => plainPca(data, 3, count),
});

const onEntries = ({ count }) => ({
  ...COMPARATORS,
  "ROC-PCA": pca({ method: "roc", outliers: "entries", maxOutliers: 2 * count }),
  "`trimmed`": pca({}),
});

// For each leverage and α: the affinity and the masking at 4, 10 and 16 outliers.
const TABLE_1 = [
  [4.5, 0.8, [96, 72, 24], [0.25, 0.378, 0.65]],
  [4.5, 1, [97, 95, 93], [0, 0.018, 0.034]],
  [4.5, 1.5, [97, 97, 95], [0, 0, 0.016]],
  [4.5, 2, [97, 96, 95], [0, 0, 0]],
  [4.5, 2.5, [96, 96, 93], [0, 0, 0]],
  [4.5, 3, [97, 96, 92], [0, 0, 0]],
  [4.5, 3.5, [96, 95, 89], [0, 0, 0]],
  [4.5, 4, [96, 94, 82], [0, 0, 0]],
  [3.5, 0.8, [95, 85, 37], [0.265, 0.288, 0.621]],
  [3.5, 1, [97, 95, 72], [0, 0.03, 0.248]],
  [3.5, 1.5, [97, 95, 93], [0, 0.018, 0.028]],
  [3.5, 2, [97, 96, 92], [0, 0, 0.028]],
  [3.5, 2.5, [97, 96, 93], [0, 0, 0.001]],
  [3.5, 3, [96, 95, 93], [0, 0, 0]],
  [3.5, 3.5, [96, 94, 88], [0, 0, 0]],
  [3.5, 4, [96, 91, 86], [0, 0.016, 0.009]],
];

function choiceOfQ(seeds) {
  const lines = TABLE_1.map(([leverage, alpha, affinities, maskings]) => {
    const cells = [4, 10, 16].flatMap((count, k) => {
      const settings = {
        rows: 100,
        columns: 10,
        spectrum: [60, 40, 20],
        variance: 2,
        count,
        leverage,
      };
      const method = pca({
        method: "roc",
        maxOutliers: Math.round(alpha * count),
        reweight: false,
      });
      const [result] = trial(settings, [method], seeds);
      const taken = (start, end) =>
        result.fits.map(({ outlyingness }) => mean(outlyingness.slice(start, end).map(Math.sign)));
      const found = taken(0, count);
      const rates = [mean(taken(count, 100)), mean(found.map(Math.floor))].map((rate) =>
        rate.toFixed(2),
      );
      return [
        beside(result.affinity, affinities[k]),
        [beside(1 - mean(found), maskings[k], 2), ...rates].join(", "),
      ];
    });
    return [leverage, alpha, ...cells];
  });
  const header = ["L", "α", ...[4, 10, 16].flatMap((count) => [`O = ${count}`, "M, S, JD"])];
  print("Table 1: affinity, masking, swamping and joint detection, with q = αO", header, lines);
}

const rowCase = (rows, columns, variance, count, printed, kind = "row") => [
  `${rows} × ${columns}, σ² ${variance}, O ${count}`,
  { rows, columns, spectrum: [100, 60, 20], variance, count, leverage: 10, kind },
  printed,
];

const TABLE_2 = [
  rowCase(100, 50, 0.5, 4, [0, 6, 69, 51, 96, 96]),
  rowCase(100, 50, 0.5, 10, [0, 1, 3, 53, 96, 96]),
  rowCase(100, 50, 0.5, 16, [0, 1, 1, 33, 95, 95]),
  rowCase(100, 50, 1, 4, [3, 7, 19, 31, 92, 92]),
  rowCase(100, 50, 1, 10, [1, 1, 3, 27, 92, 92]),
  rowCase(100, 50, 1, 16, [0, 2, 1, 15, 92, 90]),
  rowCase(50, 100, 0.5, 2, [1, 3, 90, 31, 94, 94]),
  rowCase(50, 100, 0.5, 5, [0, 2, 3, 21, 93, 93]),
  rowCase(50, 100, 0.5, 8, [2, 1, 3, 35, 92, 92]),
  rowCase(50, 100, 1, 2, [1, 2, 60, 21, 87, 87]),
  rowCase(50, 100, 1, 5, [0, 1, 2, 20, 85, 85]),
  rowCase(50, 100, 1, 8, [1, 1, 1, 18, 84, 84]),
  rowCase(450, 15, 0.001, 2, [0, 100, 100, 100, 1, 100]),
];

const TABLE_4 = [
  [0.5, 60, [16, 97, 98, 85, 80, 100]],
  [0.5, 120, [9, 53, 54, 67, 10, 99]],
  [1, 60, [20, 94, 97, 86, 78, 99]],
  [1, 120, [9, 47, 48, 60, 10, 99]],
].map(([variance, count, printed]) => [
  `σ² ${variance}, ${count} entries`,
  { ...NARROW, variance, count, leverage: 15, kind: "element" },
  printed,
]);

const TABLE_6 = [
  rowCase(100, 50, 1, 4, [14, 13, 41, 20, 92, 92], "observed"),
  rowCase(100, 50, 1, 10, [10, 10, 15, 29, 91, 91], "observed"),
  rowCase(100, 50, 1, 16, [11, 11, 13, 18, 90, 89], "observed"),
];

const TABLE_7 = [
  [{ count: 144, leverage: 15 }, [75, 98, 94, 90, 64, 95]],
  [{ count: 12, leverage: 5, onAxes: true }, [99, 28, 99, 95, 99, 99]],
  [{ count: 72, leverage: 20 }, [79, 99, 97, 88, 74, 79, undefined, 98]],
].map(([settings, printed], k) => [
  `Setting ${k + 1}`,
  { ...NARROW, variance: 1, kind: "cell", ...settings },
  printed,
]);

// The columns, then the affinity and seconds of ROC-PCA and of its batch form.
const TABLE_8 = [
  [100, 98, 4.5, 98, 3.9],
  [300, 95, 77.1, 93, 32.8],
  [500, 92, 265.2, 89, 95.9],
  [1000, 88, 2624.4, 84, 816.8],
];

function wideData(seeds) {
  const methods = [
    ...["roc", "roc-batch"].map((method) => pca({ method, maxOutliers: 8 })),
    (data) => plainPca(data, 3, 4),
  ];
  const lines = TABLE_8.map(([columns, ...printed]) => {
    const settings = { ...NARROW, rows: 40, columns, variance: 1.5, count: 4, leverage: 5 };
    const [whole, batch, clean] = trial(settings, methods, seeds);
    const cells = [whole, batch].flatMap((result, k) => [
      beside(result.affinity, printed[2 * k]),
      beside(result.seconds, printed[2 * k + 1], 2),
    ]);
    return [columns, ...cells, beside(clean.affinity)];
  });
  print(
    "Table 8: 40 rows",
    ["p", "`roc`", "Seconds", "`roc-batch`", "Seconds", "Clean rows"],
    lines,
  );
}

export function roc({ full }) {
  const seeds = full ? 50 : 20;
  const withPenalty = (settings) => ({
    ...onEntries(settings),
    "Hard penalty": pca({ method: "roc", outliers: "entries", penalty: "hard" }),
  });
  choiceOfQ(seeds);
  compare("Table 2: rows, in the orthogonal complement", TABLE_2, onRows, seeds);
  compare("Table 4: entries, in the orthogonal complement", TABLE_4, onEntries, seeds);
  compare("Table 6: rows, as observed", TABLE_6, onRows, seeds);
  compare("Table 7: entries, as observed", TABLE_7, withPenalty, seeds);
  wideData(20);
}
