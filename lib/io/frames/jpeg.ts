import { MOST_PIXELS } from "../limits";
import { greyOf, type Picture } from "./picture";

export async function decodeJpeg(_path: string, bytes: Buffer): Promise<Picture> {
  const { decode } = await import("jpeg-js");
  const { width, height, data } = decode(bytes, {
    useTArray: true,
    formatAsRGBA: false,
    tolerantDecoding: false,
    maxResolutionInMP: MOST_PIXELS / 1e6,
    maxMemoryUsageInMB: 2048,
  });
  const pixels = new Float32Array(width * height);
  for (let k = 0; k < pixels.length; k++) {
    pixels[k] = greyOf(data[3 * k], data[3 * k + 1], data[3 * k + 2]);
  }
  return { width, height, pixels, white: 255 };
}
