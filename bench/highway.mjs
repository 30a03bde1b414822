// The highway sequence of changedetection.net 2014: a folder that holds its input/ and groundtruth/.
import { join } from "node:path";
import { readMatrix } from "robust-pca";

/** The best F-measure of any threshold on |size(k)|. Masks: 255 moves, up to 50 is still, the rest unscored. */
export function bestFMeasure(masks, size) {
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

export const readHighway = async (folder) => ({
  frames: await readMatrix(join(folder, "input"), { resize: "50%" }),
  masks: everyOtherPixel(await readMatrix(join(folder, "groundtruth"))),
});
