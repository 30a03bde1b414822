// Numbers as PNG pictures inside the page.
import type { Frames } from "../io/table";
import { tabulate } from "../linalg/vector";
import { Html, markup } from "./html";

export type Colour = readonly [red: number, green: number, blue: number];

const MISSING: Colour = [150, 150, 150];
const COOL: Colour = [24, 84, 160];
const WARM: Colour = [184, 36, 24];
const WIDEST_FRAME = 360;

/** Blue at −1, white at 0 and red at 1. */
export function diverging(value: number): Colour {
  if (Number.isNaN(value)) return MISSING;
  const share = Math.min(Math.abs(value), 1);
  const [red, green, blue] = (value < 0 ? COOL : WARM).map((full) => 255 + share * (full - 255));
  return [red, green, blue];
}

/** A pixel of a grey or colour frame. `levelAt` gives an entry of its row, from 0 for black to 1. */
export function shaded(
  { channels = 1 }: Frames,
  pixel: number,
  levelAt: (column: number) => number,
): Colour {
  const level = (channel: number): number => 255 * levelAt(pixel * channels + (channel % channels));
  return [level(0), level(1), level(2)];
}

/** @param aspect The width over the height to show it at. */
export function picture(
  width: number,
  height: number,
  colourAt: (x: number, y: number) => Colour,
  description: string,
  aspect = width / height,
): Html {
  const data = new Uint8ClampedArray(3 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) data.set(colourAt(x, y), 3 * (y * width + x));
  }
  const base64 = async (): Promise<string> => {
    const { encode } = await import("fast-png");
    return Buffer.from(encode({ width, height, data, channels: 3 })).toString("base64");
  };
  const png = new Html([base64]);
  return markup`<img alt="${description}" style="aspect-ratio:${aspect.toFixed(3)}" src="data:image/png;base64,${png}">`;
}

/** At most `most` evenly spaced indices below `count`. */
export function spaced(count: number, most: number): Uint32Array {
  const taken = Math.min(count, most);
  return Uint32Array.from(tabulate(taken, (k) => Math.floor(((k + 0.5) * count) / taken)));
}

/** A row of a matrix as the frame that it is, shrunk if it is large. */
export function frame(
  { width, height }: Frames,
  colourOf: (pixel: number) => Colour,
  description: string,
): Html {
  const shrink = Math.max(width / WIDEST_FRAME, height / WIDEST_FRAME, 1);
  const [xs, ys] = [width, height].map((side) => spaced(side, Math.ceil(side / shrink)));
  return picture(xs.length, ys.length, (x, y) => colourOf(ys[y] * width + xs[x]), description);
}
