// Split frames in which a pixel is an outlier in all of its channels, or in none.
import { Matrix } from "../linalg/matrix";
import { OUTLIER_STRENGTH } from "../solver/influence";
import type { Outlier, RowBlock } from "./block";
import type { Blocked } from "./parts";
import { channelNoise, type StrongPixels, strongPixels } from "./pixel-strength";

/** What the noise of the channels is measured on. */
const SAMPLE = { frames: 16, pixelsAFrame: 2000 };
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The deviations of pixels spread over evenly spaced frames. */
function sampleOf(parts: Blocked, channels: number): Matrix {
  const [frames, pixels] = [Math.min(SAMPLE.frames, parts.rows), parts.columns / channels];
  const wanted = Array.from({ length: frames }, (_, k) =>
    Math.floor(((k + 0.5) * parts.rows) / frames),
  );
  const sample: number[] = [];
  for (const block of parts.blocks()) {
    const own = wanted
      .map((i) => i - block.firstRow)
      .filter((i) => i >= 0 && i < block.data().rows);
    if (own.length === 0) continue;
    const deviations = block.deviations();
    for (const row of own.map((i) => deviations.row(i))) {
      for (let k = 0; k < Math.min(pixels, SAMPLE.pixelsAFrame); k++) {
        // Multiples of the golden ratio fall in step with no width.
        const pixel =
          pixels > SAMPLE.pixelsAFrame ? Math.floor(((k * GOLDEN_RATIO) % 1) * pixels) : k;
        sample.push(...row.subarray(pixel * channels, (pixel + 1) * channels));
      }
    }
  }
  return new Matrix(sample.length / channels, channels, Float64Array.from(sample));
}

function pixelBlock(block: RowBlock, channels: number, judge: () => StrongPixels): RowBlock {
  /** The offsets of the outliers, each with its pixel's strength. */
  function* flagged(): Generator<[offset: number, strength: number]> {
    const [{ data }, { starts, strengths }] = [block.data(), judge()];
    for (const [k, start] of starts.entries()) {
      for (let at = start; at < start + channels; at++) {
        if (!Number.isNaN(data[at])) yield [at, strengths[k]];
      }
    }
  }

  function sparse(): Matrix {
    const [{ rows, columns, data }, lowRank] = [block.asFitted(), block.lowRank().data];
    const errors = new Matrix(rows, columns);
    for (const [at] of flagged()) errors.data[at] = data[at] - lowRank[at];
    return errors;
  }

  function* outliers(): Generator<Outlier> {
    const [{ columns, data }, expected] = [sparse(), block.expected().data];
    for (const [at, strength] of flagged()) {
      const row = block.firstRow + Math.floor(at / columns);
      yield { row, column: at % columns, value: data[at], strength, expected: expected[at] };
    }
  }

  function suspects(): Float64Array {
    const { data } = block.data();
    const gaps = block.suspects().filter((at) => Number.isNaN(data[at]));
    return Float64Array.from([...gaps, ...Array.from(flagged(), ([at]) => at)]).sort();
  }

  function repaired(): Matrix {
    const [{ rows, columns, data }, expected] = [block.data(), block.expected().data];
    const mended = Float64Array.from(data);
    for (const at of suspects()) mended[at] = expected[at];
    return new Matrix(rows, columns, mended);
  }

  return {
    firstRow: block.firstRow,
    data: () => block.data(),
    asFitted: () => block.asFitted(),
    lowRank: () => block.lowRank(),
    expected: () => block.expected(),
    deviations: () => block.deviations(),
    intervals: (level) => block.intervals(level),
    ...{ sparse, outliers, suspects, repaired },
  };
}

/** @param channels How many consecutive columns make a pixel. */
export function byPixel(parts: Blocked, channels: number, cutoff = OUTLIER_STRENGTH): Blocked {
  const noise = channelNoise(sampleOf(parts, channels));
  // Outliers are few, and finding them costs more than all else that a pass does.
  const known = new Map<number, StrongPixels>();
  const judge = (block: RowBlock): StrongPixels => {
    const strong =
      known.get(block.firstRow) ??
      strongPixels(block.deviations(), block.data().data, noise, cutoff);
    known.set(block.firstRow, strong);
    return strong;
  };
  return {
    rows: parts.rows,
    columns: parts.columns,
    *blocks() {
      for (const block of parts.blocks()) yield pixelBlock(block, channels, () => judge(block));
    },
  };
}
