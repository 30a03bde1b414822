// The rows of a matrix as pictures: a video if they came from one, or else a folder of PNG images.
import { join } from "node:path";
import type { Matrix, Values } from "../../linalg/matrix";
import type { Content } from "../files";
import type { Frames } from "../table";
import { pngContent } from "./png";
import { videoContent } from "./video";

/** The name of the video or the folder. */
export const framesName = (name: string, { rate }: Frames): string =>
  rate === undefined ? name : `${name}.mp4`;

/** Each image keeps its name, and its old ending too where that is all that tells two apart. */
function imageNames(sources: readonly string[]): string[] {
  const stems = sources.map((name) => name.replace(/\.\w+$/, ""));
  const areDistinct = new Set(stems.map((stem) => stem.toLowerCase())).size === stems.length;
  return (areDistinct ? stems : sources).map((stem) => `${stem}.png`);
}

/**
 * @param sources The names of the images that were read.
 * @param shade Turns an entry into a grey, from 0 to `frames.white`.
 */
export function frameFiles(
  path: string,
  matrix: Matrix<Values>,
  frames: Frames,
  sources: readonly string[],
  shade: (value: number) => number,
): [path: string, content: Content][] {
  const pixelsOf = (i: number): Uint8ClampedArray => {
    const row = matrix.row(i);
    const pixels = new Uint8ClampedArray(row.length);
    for (let k = 0; k < row.length; k++) pixels[k] = (shade(row[k]) * 255) / frames.white;
    return pixels;
  };
  function* everyFrame(): Generator<Uint8Array> {
    for (let i = 0; i < matrix.rows; i++) yield new Uint8Array(pixelsOf(i).buffer);
  }
  if (frames.rate !== undefined) return [[path, videoContent(path, frames, everyFrame())]];
  return imageNames(sources).map((name, i) => [
    join(path, name),
    pngContent(frames, () => pixelsOf(i)),
  ]);
}
