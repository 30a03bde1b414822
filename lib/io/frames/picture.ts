// Grey pictures, and the matrix that a sequence of them makes.
import { invalidFile } from "../files";
import { DEFAULT_ENTRIES, MOST_PIXELS, requireAtMost } from "../limits";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Picture extends Size {
  /** Line by line from the top. */
  readonly pixels: Float32Array | Uint8Array;
  readonly white: number;
}

export function requirePixels(path: string, { width, height }: Size): void {
  if (!(width > 0 && height > 0)) {
    throw invalidFile(path, "at least one pixel", `${width} × ${height}`);
  }
  requireAtMost(path, width * height, MOST_PIXELS, "pixels");
}

/** The luma of ITU-R BT.601, in whole thousandths so that a grey stays exactly what it was. */
export const greyOf = (red: number, green: number, blue: number): number =>
  (299 * red + 587 * green + 114 * blue) / 1000;

/** The size that the `resize` option asks for. */
export function targetSize(size: Size, resize: string | undefined): Size {
  if (resize === undefined) return { width: size.width, height: size.height };
  const [first, second] = resize.split(/[x×%]/).map(Number);
  if (second) return { width: first, height: second };
  const factor = first / (resize.endsWith("%") ? 100 : size.width);
  const scaled = (length: number): number => Math.max(1, Math.round(factor * length));
  return { width: scaled(size.width), height: scaled(size.height) };
}

/** Resamples each line to `length`, and writes it as a column: twice over, that resizes a picture. */
function resampleAndTurn(
  pixels: Picture["pixels"],
  oldLength: number,
  length: number,
): Float32Array {
  const lines = pixels.length / oldLength;
  const turned = new Float32Array(lines * length);
  for (let k = 0; k < length; k++) {
    // In units of 1 / length of an old pixel, every overlap is a whole number.
    const [from, to] = [k * oldLength, (k + 1) * oldLength];
    for (let line = 0; line < lines; line++) {
      let total = 0;
      for (let old = Math.floor(from / length); old * length < to; old++) {
        total +=
          (Math.min(to, (old + 1) * length) - Math.max(from, old * length)) *
          pixels[line * oldLength + old];
      }
      turned[k * lines + line] = total / oldLength;
    }
  }
  return turned;
}

/** Each new pixel is the mean of the area that it covers. */
export function resized({ width, height, pixels }: Picture, size: Size): Float32Array {
  if (width === size.width && height === size.height) {
    return pixels instanceof Float32Array ? pixels : new Float32Array(pixels);
  }
  return resampleAndTurn(resampleAndTurn(pixels, width, size.width), height, size.height);
}

/** Checks the frames so far against the limit, with the remedy that suits pictures. */
export function requireRoom(
  path: string,
  count: number,
  size: Size,
  maxEntries = DEFAULT_ENTRIES,
): void {
  requirePixels(path, size);
  if (count * size.width * size.height <= maxEntries) return;
  const got = `${count} frames of ${size.width} × ${size.height}; shrink them with --resize`;
  throw invalidFile(path, `at most ${maxEntries} pixels in all`, got);
}
