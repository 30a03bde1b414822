// She, Li and Wu's section 8. Their subset is unpublished, so this draws many: 90 cement rows, the
// first with a seventh feature of 375.1, and 10 foliage rows.
import { robustPcaSync } from "robust-pca";
import { build, generator, product, transposed } from "../../test/support/planted.mjs";
import { plainPca, range } from "../../test/support/rows.mjs";
import { labelledSegments, shuffled } from "../public-data.mjs";

const DRAWS = 40;

/** How many points less of these rows' variance the components explain than their own PCA does. */
function shortfall(rows, components) {
  const data = build(rows.length, components.columns, (i, j) => rows[i][j]);
  const best = plainPca(data, components.rows);
  const explained = plainPca(product(data, transposed(components)), 1).total;
  return (
    (100 * (best.variances.reduce((sum, variance) => sum + variance) - explained)) / best.total
  );
}

export async function segmentation(folder) {
  const { rows: all, labels } = await labelledSegments(folder);
  const rowsOf = (label) => all.filter((_, i) => labels[i] === label);
  const isFamous = (row) => Math.abs(row[6] - 375.1) < 0.05;
  // One more cement row has an edge deviation of 327. A draw that holds it has 88 clean rows.
  const isClean = (row) => Math.max(row[6], row[8]) < 300;

  const results = {};
  for (const options of [{}, { rank: 3 }, { method: "roc", rank: 3, maxOutliers: 11 }]) {
    const draws = range(DRAWS).map((seed) => {
      const random = generator(seed);
      const drawn = (rows, count) => shuffled(rows, random).slice(0, count);
      const cement = drawn(
        rowsOf("CEMENT").filter((row) => !isFamous(row)),
        89,
      );
      const fit = robustPcaSync(
        [rowsOf("CEMENT").find(isFamous), ...cement, ...drawn(rowsOf("FOLIAGE"), 10)],
        options,
      );
      return {
        flagged: fit.outlierRows.includes(0),
        points: shortfall(cement.filter(isClean), fit.components),
      };
    });
    const points = draws.map((draw) => Number(draw.points.toFixed(2))).sort((a, b) => a - b);
    results[JSON.stringify(options)] = {
      [`flagged, of ${DRAWS}`]: draws.filter((draw) => draw.flagged).length,
      "median shortfall": points[DRAWS / 2],
      "worst shortfall": points.at(-1),
    };
  }
  console.table(results);
}
