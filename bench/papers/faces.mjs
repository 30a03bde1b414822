// Xue et al., section 7.4: shadows are removed from faces, with dictionaries learned from the faces.
import { join } from "node:path";
import { ksvdFeatures, readMatrix } from "robust-pca";
import { writeSheet } from "../images.mjs";
import { byName, METHODS, report, run } from "./report.mjs";

export async function faces(folder, { out }) {
  const images = await readMatrix(folder);
  const dictionary = (side) => ksvdFeatures(images, { side, count: 40, sparsity: 40 });
  const features = { rowFeatures: dictionary("rows"), columnFeatures: dictionary("columns") };
  const options = { features, rank: 9, outlierFraction: 0.2, tolerance: 1e-4, maxIterations: 300 };
  const fits = byName(METHODS, (method) => run(method, images, options).fit);

  const shown = [0.06, 0.19, 0.31, 0.42, 0.63, 0.86].map((place) =>
    Math.floor(place * images.rows),
  );
  writeSheet(
    join(out, "faces.png"),
    images.frames,
    [images, ...METHODS.map((method) => fits[method].lowRank())],
    shown,
  );
  console.log(`\nfaces.png has a line for the data, then one each for ${METHODS.join(", ")}`);

  const xs = Array.from({ length: 20 }, (_, k) => k + 1);
  const results = xs.map((k) =>
    byName(METHODS, (method) => fits[method].singularValues[k - 1] ?? NaN),
  );
  report(out, "faces-spectrum", {
    title: "Singular values of L",
    xLabel: "index",
    xs,
    results,
    log: true,
  });
}
