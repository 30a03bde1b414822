// How well `anomalyScores` finds a few rows of other classes among those of one class.
//
//   node bench/labelled.mjs --segmentation DIR --mnist DIR [--seed 1]
//
// The peers are scikit-learn's (apt-get install python3-sklearn), run by PYTHON or else python3.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { robustPcaSync } from "robust-pca";
import { generator } from "../test/support/planted.mjs";
import { meanOver } from "../test/support/rows.mjs";
import { labelledDigits, labelledSegments, shuffled } from "./public-data.mjs";

const { values: flags } = parseArgs({
  options: {
    segmentation: { type: "string" },
    mnist: { type: "string" },
    seed: { type: "string", default: "1" },
  },
});
if (!flags.segmentation && !flags.mnist) throw new Error("give --segmentation DIR or --mnist DIR");

const SHARES = [0.02, 0.05, 0.1];

/** The chance that one of the first `count` scores exceeds one of the others. */
function areaUnderCurve(scores, count) {
  const beats = (a, b) => (a === b ? 0.5 : Number(a > b));
  return meanOver(count, (i) =>
    meanOver(scores.length - count, (k) => beats(scores[i], scores[count + k])),
  );
}

const peerScores = (rows) =>
  JSON.parse(
    execFileSync(
      process.env.PYTHON ?? "python3",
      ["-B", fileURLToPath(new URL("labelled.py", import.meta.url))],
      { input: JSON.stringify(rows), encoding: "utf8" },
    ),
  );

function marksOn({ rows, labels }) {
  const random = generator(Number(flags.seed));
  const marks = [...new Set(labels)].flatMap((label) =>
    SHARES.map((share) => {
      const own = rows.filter((_, i) => labels[i] === label);
      const others = rows.filter((_, i) => labels[i] !== label);
      const count = Math.round(share * own.length);
      const set = [...shuffled(others, random).slice(0, count), ...own];
      const scores = { robustPca: robustPcaSync(set).anomalyScores, ...peerScores(set) };
      return Object.entries(scores).map(([name, each]) => [name, areaUnderCurve(each, count)]);
    }),
  );
  const meanOf = (k) => Number(meanOver(marks.length, (set) => marks[set][k][1]).toFixed(3));
  return {
    sets: marks.length,
    ...Object.fromEntries(marks[0].map(([name], k) => [name, meanOf(k)])),
  };
}

console.table({
  ...(flags.segmentation && { segmentation: marksOn(await labelledSegments(flags.segmentation)) }),
  ...(flags.mnist && { MNIST: marksOn(labelledDigits(flags.mnist)) }),
});
