// The default method's accuracy: on planted problems over many seeds, and on real images.
//
//   node bench/accuracy.mjs [--seeds 20] [--highway DIR] [--faces DIR] [--out out/bench]
//
// --highway is described in highway.mjs.
// --faces holds one subject's PGM images from the cropped Extended Yale B set.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { decomposeSync, readMatrix } from "robust-pca";
import {
  falseAlarmRate,
  oracleFit,
  planted,
  relativeError,
  STRESS,
} from "../test/support/planted.mjs";
import { bestFMeasure, readHighway } from "./highway.mjs";
import { signed, writeSheet } from "./images.mjs";

const { values: flags } = parseArgs({
  options: {
    seeds: { type: "string", default: "20" },
    highway: { type: "string" },
    faces: { type: "string" },
    out: { type: "string", default: "out/bench" },
  },
});

function worstOverSeeds(settings) {
  const worst = { error: 0, "÷ oracle": 0, "false alarms (%)": 0 };
  for (let seed = 0; seed < Number(flags.seeds); seed++) {
    const problem = planted({ ...settings, seed });
    const fit = decomposeSync(problem.data);
    const error = relativeError(fit.lowRank(), problem.truth);
    const ratio = settings.noise ? error / relativeError(oracleFit(problem), problem.truth) : NaN;
    const figures = [error, ratio, 100 * falseAlarmRate(fit.outliers(), problem)];
    Object.keys(worst).forEach(
      (name, k) => (worst[name] = Math.max(worst[name], Number(figures[k].toPrecision(3)))),
    );
  }
  return worst;
}

function fitImages(name, images, shown) {
  const fit = decomposeSync(images);
  const [lowRank, sparse] = [fit.lowRank(), fit.sparse()];
  mkdirSync(flags.out, { recursive: true });
  writeSheet(
    join(flags.out, `${name}.png`),
    images.frames,
    [images, lowRank, signed(sparse)],
    shown,
  );
  console.log(
    `${name}: rank ${fit.rank}, ${fit.stopReason}; M, L and S are in ${join(flags.out, name)}.png`,
  );
  return { lowRank, sparse };
}

console.table(
  Object.fromEntries(
    Object.entries(STRESS).map(([name, settings]) => [name, worstOverSeeds(settings)]),
  ),
);

if (flags.highway) {
  const { frames, masks } = await readHighway(flags.highway);
  const { lowRank, sparse } = fitImages("highway", frames, [20, 100, 180, 280]);
  const [ofSparse, ofResidual] = [(k) => sparse.data[k], (k) => frames.data[k] - lowRank.data[k]];
  console.log(
    `  F-measure: ${bestFMeasure(masks, ofSparse)} from S, ${bestFMeasure(masks, ofResidual)} from M − L`,
  );
}
if (flags.faces) fitImages("faces", await readMatrix(flags.faces), [0, 4, 12, 20, 27, 40, 55]);
