// The rows of a matrix as pictures: a video if they came from one, or else a folder of PNG images.
import { join } from "node:path";
import type { Matrix, Values } from "../../linalg/matrix";
import { clamp } from "../../linalg/statistics";
import type { Content } from "../files";
import type { Frames } from "../table";
import { depthOf, isDeep, type Samples } from "./picture";
import { pngContent } from "./png";
import { losslessContent, videoContent } from "./video";

/** Those that FFV1 has, in grey as in colour. */
const LOSSLESS_DEPTHS = [9, 10, 12, 16];

/** The name of the folder, or those of the videos. Players show only 8 bits, so deep frames get two. */
export function framesNames(name: string, frames: Frames): string[] {
  if (frames.rate === undefined) return [name];
  return isDeep(frames) ? [`${name}.mp4`, `${name}.mkv`] : [`${name}.mp4`];
}

/** Each image keeps its name, and its old ending too where that is all that tells two apart. */
function imageNames(sources: readonly string[]): string[] {
  const stems = sources.map((name) => name.replace(/\.\w+$/, ""));
  const areDistinct = new Set(stems.map((stem) => stem.toLowerCase())).size === stems.length;
  return (areDistinct ? stems : sources).map((stem) => `${stem}.png`);
}

/**
 * @param sources The names of the images that were read.
 * @param shade Turns an entry into a level, from 0 to `frames.white`.
 */
export function frameFiles(
  name: string,
  matrix: Matrix<Values>,
  frames: Frames,
  sources: readonly string[],
  shade: (value: number) => number,
): [path: string, content: Content][] {
  const samplesOf = (i: number, depth: number): Samples => {
    const [row, top] = [matrix.row(i), 2 ** depth - 1];
    const samples = new (depth > 8 ? Uint16Array : Uint8ClampedArray)(row.length);
    for (let k = 0; k < row.length; k++) {
      const level = (shade(row[k]) * top) / frames.white;
      samples[k] = depth > 8 ? clamp(Math.round(level), 0, top) : level;
    }
    return samples;
  };
  function* everyFrame(depth: number): Generator<Samples> {
    for (let i = 0; i < matrix.rows; i++) yield samplesOf(i, depth);
  }
  if (frames.rate === undefined) {
    return imageNames(sources).map((image, i) => [
      join(name, image),
      pngContent(frames, () => samplesOf(i, isDeep(frames) ? 16 : 8)),
    ]);
  }
  const depth = LOSSLESS_DEPTHS.find((bits) => bits >= depthOf(frames)) ?? 16;
  return framesNames(name, frames).map((path) => [
    path,
    path.endsWith(".mp4")
      ? videoContent(path, frames, everyFrame(8))
      : losslessContent(path, frames, depth, everyFrame(depth)),
  ]);
}
