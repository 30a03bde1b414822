// Grey images as rows of a matrix, and back.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decode as decodePng, encode as encodePng } from "fast-png";
import jpeg from "jpeg-js";
import { Matrix } from "robust-pca";

const DECODERS = {
  jpg(bytes) {
    const { width, height, data } = jpeg.decode(bytes);
    return {
      width,
      height,
      grey: (k) => 0.299 * data[4 * k] + 0.587 * data[4 * k + 1] + 0.114 * data[4 * k + 2],
    };
  },
  png(bytes) {
    const { width, height, data, channels, palette } = decodePng(bytes);
    return { width, height, grey: (k) => palette?.[data[k]][0] ?? data[channels * k] };
  },
  pgm(bytes) {
    const [width, height] = /^P5\s+(\d+)\s+(\d+)/
      .exec(bytes.toString("latin1", 0, 40))
      .slice(1)
      .map(Number);
    return { width, height, grey: (k) => bytes[bytes.length - width * height + k] };
  },
};

/** An image a row, in name order. `pixel(grey, x, y)` makes each pixel of the result, `shrink` times smaller. */
export function readImages(folder, shrink = 1, pixel = (grey, x, y) => grey(x, y)) {
  const images = readdirSync(folder)
    .filter((name) => name.slice(-3) in DECODERS)
    .sort()
    .map((name) => DECODERS[name.slice(-3)](readFileSync(join(folder, name))));
  const [width, height] = [images[0].width / shrink, images[0].height / shrink];
  const matrix = new Matrix(images.length, width * height);
  images.forEach((image, i) => {
    const grey = (x, y) => image.grey(y * image.width + x);
    matrix
      .row(i)
      .set(
        matrix
          .row(i)
          .map((_, k) => pixel(grey, shrink * (k % width), shrink * Math.floor(k / width))),
      );
  });
  return { matrix, width, height };
}

/** A sheet with a line for each matrix, and a picture across for each of the `rows`. */
export function writeSheet(path, { width, height }, matrices, rows) {
  const sheet = { width: width * rows.length, height: height * matrices.length, channels: 1 };
  const data = Uint8ClampedArray.from({ length: sheet.width * sheet.height }, (_, k) => {
    const [x, y] = [k % sheet.width, Math.floor(k / sheet.width)];
    return matrices[Math.floor(y / height)].get(
      rows[Math.floor(x / width)],
      (y % height) * width + (x % width),
    );
  });
  writeFileSync(path, encodePng({ ...sheet, data }));
}

/** Zero as mid-grey. */
export const signed = ({ rows, columns, data }) =>
  new Matrix(
    rows,
    columns,
    data.map((value) => 128 + 2 * value),
  );
