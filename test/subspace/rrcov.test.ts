// The comparators against the output of R's rrcov; test/fixtures/rrcov/make.R wrote it.
import { describe, expect, test } from "vitest";
import { readMatrix, robustPcaSync } from "../../lib";
import { expectClose } from "../support/expect";
import { fixture } from "../support/files";
import { rowsOf } from "../support/planted.mjs";
import { affinity, complementOutliers, range, ROW_OUTLIERS } from "../support/rows.mjs";

describe.each([6, 25])("with %i columns", (columns) => {
  async function compare(method) {
    const read = (name) => readMatrix(fixture(`rrcov/${name}.csv`), { header: false });
    const fit = robustPcaSync(await read(`data-${columns}`), { method, rank: 3 });
    const axes = await read(`${method}-${columns}-axes`);
    // Each row's two distances, over their cutoffs.
    const ratios = (await read(`${method}-${columns}-rows`)).toArray();
    return {
      fit,
      ratios,
      center: axes.row(3),
      agreement: affinity(fit.components, rowsOf(axes, 0, 3)),
      outside: fit.orthogonalDistances.map((distance) => distance / fit.cutoffs.orthogonal),
    };
  }

  test("classical is PcaClassic", async () => {
    const { fit, ratios, center, agreement, outside } = await compare("classical");
    expect(agreement).toBeCloseTo(100, 4);
    expectClose(fit.center, center, 1e-6);
    expectClose(
      fit.scoreDistances,
      ratios.map(([ratio]) => ratio * fit.cutoffs.score),
      1e-6,
    );
    expectClose(
      outside,
      ratios.map(([, ratio]) => ratio),
      1e-6,
    );
  });

  // rrcov takes its variances from the rows on the sphere, so its score distances are not comparable.
  test("spherical is PcaLocantore", async () => {
    const { fit, ratios, center, agreement, outside } = await compare("spherical");
    expect(agreement).toBeCloseTo(100, 3);
    expectClose(fit.center, center, 1e-3);
    expectClose(
      outside,
      ratios.map(([, ratio]) => ratio),
      1e-3,
    );
    expect(fit.outlierRows.slice(0, 15)).toEqual(range(15));
  });

  test("robpca is PcaHubert, but for rows within 15% of a cutoff", async () => {
    const { fit, ratios, agreement } = await compare("robpca");
    expect(agreement).toBeGreaterThan(99.9);
    const clear = range(150).filter((i) => Math.abs(Math.max(...ratios[i]) - 1) > 0.15);
    expect(clear.filter((i) => fit.outlierRows.includes(i))).toEqual(
      clear.filter((i) => Math.max(...ratios[i]) > 1),
    );
  });
});

test.each(["spherical", "rapca"])("%s does not call a skewed subspace converged", (method) => {
  const fits = range(10).map((seed) => {
    const { data, truth } = complementOutliers({ ...ROW_OUTLIERS[0], seed });
    const { components, converged } = robustPcaSync(data, { method, rank: 3 });
    return { converged, agreement: affinity(components, truth) };
  });
  const skewed = fits.filter(({ agreement }) => agreement < 50);
  expect(skewed.length).toBeGreaterThan(4);
  expect(skewed.filter(({ converged }) => converged)).toEqual([]);
});
