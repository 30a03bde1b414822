// The default method's accuracy: on planted problems over many seeds, and on real images.
//
//   node bench/accuracy.mjs [--seeds 20] [--highway DIR] [--faces DIR] [--out out/bench]
//
// --highway holds input/ and groundtruth/ from the changedetection.net 2014 sequence of that name.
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

/** The best F-measure of any threshold on |size(k)|. Masks: 255 moves, up to 50 is still, the rest unscored. */
function bestFMeasure(masks, size) {
  const [moving, still] = [0, 1].map(() => new Float64Array(1025));
  masks.forEach((mask, k) => {
    const bin = Math.min(1024, Math.ceil(4 * Math.abs(size(k))));
    if (mask === 255) moving[bin]++;
    else if (mask <= 50) still[bin]++;
  });
  const allMoving = moving.reduce((sum, count) => sum + count);
  let [hits, alarms, best] = [0, 0, 0];
  for (let bin = 1024; bin > 0; bin--) {
    [hits, alarms] = [hits + moving[bin], alarms + still[bin]];
    best = Math.max(best, (2 * hits) / (hits + alarms + allMoving));
  }
  return best.toFixed(3);
}

/** A mask holds classes, which must not be averaged. */
const everyOtherPixel = ({ data, frames: { width } }) =>
  data.filter((_, k) => k % 2 === 0 && Math.floor(k / width) % 2 === 0);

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
  const frames = await readMatrix(join(flags.highway, "input"), { resize: "50%" });
  const masks = everyOtherPixel(await readMatrix(join(flags.highway, "groundtruth")));
  const { lowRank, sparse } = fitImages("highway", frames, [20, 100, 180, 280]);
  const [ofSparse, ofResidual] = [(k) => sparse.data[k], (k) => frames.data[k] - lowRank.data[k]];
  console.log(
    `  F-measure: ${bestFMeasure(masks, ofSparse)} from S, ${bestFMeasure(masks, ofResidual)} from M − L`,
  );
}
if (flags.faces) fitImages("faces", await readMatrix(flags.faces), [0, 4, 12, 20, 27, 40, 55]);
