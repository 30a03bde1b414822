// A picture of a matrix, with the names of its lines, a colour scale, and values on hovering.
import { clamp } from "../linalg/statistics";
import { clipped, type Html, markup } from "./html";
import type { Names } from "./page";
import { diverging, picture, spaced } from "./picture";

const LABELS = { rows: 12, columns: 10 };
/** Beyond so many cells, a patch answers for the cell at its centre. */
const MOST_TIPS = 500;

export interface HeatMap {
  readonly title: string;
  readonly rows: Uint32Array;
  readonly columns: Uint32Array;
  /** From −1 to 1. */
  shadeAt(i: number, j: number): number;
  valueAt(i: number, j: number): string;
  /** The words for blue, white and red. */
  readonly scale: readonly [string, string, string];
  /** Cells that answer for themselves, however many there are. */
  readonly marked?: readonly (readonly [i: number, j: number])[];
}

function tips(names: Names, map: HeatMap): Html {
  const [height, width] = [map.rows.length, map.columns.length];
  const across = Math.min(
    width,
    Math.max(Math.floor(Math.sqrt(MOST_TIPS)), Math.floor(MOST_TIPS / height)),
  );
  const [ys, xs] = [spaced(height, Math.floor(MOST_TIPS / across)), spaced(width, across)];
  const [w, h] = [width / xs.length, height / ys.length];
  const patch = (i: number, j: number, box: readonly number[]): Html => {
    const [x, y, wide, tall] = box.map((size) => Math.round(10 * size) / 10);
    return markup`<path d="M${x} ${y}h${wide}v${tall}H${x}"><title>${names.cell(map.rows[i], map.columns[j])}: ${map.valueAt(i, j)}</title></path>`;
  };
  const patches = Array.from(ys, (i, y) =>
    Array.from(xs, (j, x) => patch(i, j, [x * w, y * h, w, h])),
  );
  const own =
    w * h > 1 &&
    map.marked?.map(([i, j]) =>
      patch(i, j, [
        j + 0.5 - Math.max(w / 4, 0.5),
        i + 0.5 - Math.max(h / 4, 0.5),
        Math.max(w / 2, 1),
        Math.max(h / 2, 1),
      ]),
    );
  return markup`<svg viewBox="0 0 ${width} ${height}" preserveAspectRatio="none">${patches}${own}</svg>`;
}

export function heatMap(names: Names, map: HeatMap): Html {
  const { title, rows, columns, scale } = map;
  const labels = (kind: "row" | "column", lines: Uint32Array, most: number, side: string): Html[] =>
    Array.from(spaced(lines.length, most), (k) => {
      const place = ((100 * (k + 0.5)) / lines.length).toFixed(1);
      return markup`<span style="${side}:${place}%">${clipped(names.label(kind, lines[k]), 13)}</span>`;
    });
  const image = picture(
    columns.length,
    rows.length,
    (x, y) => diverging(map.shadeAt(y, x)),
    title,
    clamp(columns.length / rows.length, 0.9, 1.4),
  );
  return markup`<div class="heat"><div class="across">${labels("column", columns, LABELS.columns, "left")}</div><div class="down">${labels("row", rows, LABELS.rows, "top")}</div><div class="cells">${image}${tips(names, map)}</div><div class="scale">${scale.map((word) => markup`<span>${word}</span>`)}</div></div>`;
}
