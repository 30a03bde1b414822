// Sheets of pictures, from matrices whose rows are grey images.
import { writeFileSync } from "node:fs";
import { encode as encodePng } from "fast-png";
import { Matrix } from "robust-pca";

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
