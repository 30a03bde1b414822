// Xue et al., section 7.3: digits with pixels set to white are cleaned, then classified.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Matrix, svdFeatures } from "robust-pca";
import { generator, mapEntries, relativeError } from "../../test/support/planted.mjs";
import { writeSheet } from "../images.mjs";
import { labelledDigits } from "../public-data.mjs";
import { byName, METHODS, report, run } from "./report.mjs";

const [SIDE, PIXELS, TESTED, FEATURES] = [28, 784, 2000, 100];
const KERNELS = {
  linear: ["-t", "0", "-c", "0.05"],
  Gaussian: ["-t", "2", "-c", "5", "-g", "0.02"],
};

function readDigits(folder) {
  const unzip = (name) => gunzipSync(readFileSync(join(folder, name)));
  const { rows, labels } = labelledDigits(folder);
  const pixels = unzip("t10k-images-idx3-ubyte.gz").subarray(16, 16 + TESTED * PIXELS);
  return {
    training: new Matrix(rows.length, PIXELS, Float64Array.from(rows.flat())),
    trainingLabels: labels,
    clean: new Matrix(TESTED, PIXELS, Float64Array.from(pixels)),
    labels: unzip("t10k-labels-idx1-ubyte.gz").subarray(8),
  };
}

function writeLibsvm(path, images, labels) {
  const cell = (value, j) =>
    value >= 1 ? ` ${j + 1}:${(Math.min(value, 255) / 255).toFixed(3)}` : "";
  writeFileSync(
    path,
    images
      .toArray()
      .map((row, i) => `${labels[i]}${row.map(cell).join("")}\n`)
      .join(""),
  );
}

function classify({ training, trainingLabels, labels }, trials, reportAs) {
  const folder = mkdtempSync(join(tmpdir(), "rpca-svm-"));
  const svm = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: "utf8" });
  try {
    writeLibsvm(join(folder, "training"), training, trainingLabels);
    for (const [kernel, settings] of Object.entries(KERNELS)) {
      svm("svm-train", "-q", ...settings, "training", "model");
      const accuracy = (images) => {
        writeLibsvm(join(folder, "tested"), images, labels);
        return Number(/([\d.]+)%/.exec(svm("svm-predict", "tested", "model", "answers"))[1]);
      };
      reportAs(
        `mnist-${kernel.toLowerCase()}`,
        `Digits right (%), ${kernel} SVM`,
        trials,
        accuracy,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function mnist(folder, { out, full }) {
  const digits = readDigits(folder);
  const features = { columnFeatures: svdFeatures(digits.training, { count: FEATURES }) };
  const xs = full ? [0.1, 0.15, 0.2, 0.25, 0.3, 0.35] : [0.1, 0.3];
  const trials = xs.map((share) => {
    const { uniform } = generator(0);
    const noisy = new Matrix(
      TESTED,
      PIXELS,
      mapEntries(digits.clean, (value) => (uniform() < share ? 255 : value)).data,
    );
    const options = {
      features,
      rank: FEATURES,
      outlierFraction: share,
      tolerance: 1e-4,
      maxIterations: 300,
    };
    return { noisy, ...byName(METHODS, (method) => run(method, noisy, options).fit.lowRank()) };
  });

  const reportAs = (name, title, all, figure) => {
    const results = all.map((trial) =>
      byName(Object.keys(trial), (method) => figure(trial[method])),
    );
    report(out, name, { title, xLabel: "share of pixels set to white", xs, results });
  };
  reportAs("mnist-error", "Relative error of the digits", trials, (images) =>
    relativeError(images, digits.clean),
  );
  writeSheet(
    join(out, "mnist.png"),
    { width: SIDE, height: SIDE },
    [digits.clean, ...Object.values(trials.at(-1))],
    [...Array(16).keys()],
  );

  if (spawnSync("svm-train").error) {
    console.log("To classify them too: apt-get install libsvm-tools");
  } else classify(digits, trials, reportAs);
}
