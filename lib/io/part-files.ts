// The files of a split matrix, made block by block so that none of them is ever whole in memory.
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import { sum } from "../linalg/vector";
import type { Blocked, Outlier, RowBlock } from "../model/parts";
import { formatNumber } from "./csv/cells";
import { csvContent, csvLines } from "./csv/write";
import type { Content } from "./files";
import { npyHeader } from "./npy/header";

const STRONGEST_KEPT = 100;

export interface ListedOutlier extends Outlier {
  readonly observed: number;
  readonly expected: number;
}

/** What listing the outliers found. It is complete once their content has been read to its end. */
export interface OutlierTally {
  count: number;
  missing: number;
  /** The first hundred, by strength. */
  strongest: ListedOutlier[];
}

/** Each content can be read once. */
export interface PartFiles {
  readonly lowRank: Content;
  readonly sparse: Content;
  /** CSV, in the order of the rows: sorting by strength would need them all at once. */
  readonly outliers: Content;
  readonly tally: Readonly<OutlierTally>;
}

function* matrixContent(
  parts: Blocked,
  format: "csv" | "npy",
  pick: (block: RowBlock) => Matrix,
): Content {
  if (format === "npy") yield npyHeader(parts.rows, parts.columns, Float64Array.BYTES_PER_ELEMENT);
  for (const block of parts.blocks()) {
    const matrix = pick(block);
    if (format === "csv") yield* csvContent(matrix, {});
    else yield new Uint8Array(matrix.data.buffer, matrix.data.byteOffset, matrix.data.byteLength);
  }
}

function* outlierLines(parts: Blocked, tally: OutlierTally): Generator<string[]> {
  yield ["row", "column", "value", "strength", "observed", "expected"];
  for (const block of parts.blocks()) {
    const [data, lowRank] = [block.data(), block.lowRank()];
    const weakest = tally.strongest.at(STRONGEST_KEPT - 1)?.strength ?? -Infinity;
    for (const { row, column, value, strength } of block.outliers()) {
      const observed = data.get(row - block.firstRow, column);
      const expected = lowRank.get(row - block.firstRow, column);
      yield [row, column, value, strength, observed, expected].map(formatNumber);
      tally.count++;
      if (strength > weakest) {
        tally.strongest.push({ row, column, value, strength, observed, expected });
      }
    }
    tally.missing += data.data.length - sum(countObserved(data, "data").lines);
    tally.strongest.sort((a, b) => b.strength - a.strength).splice(STRONGEST_KEPT);
  }
}

export function partFiles(parts: Blocked, format: "csv" | "npy"): PartFiles {
  const tally: OutlierTally = { count: 0, missing: 0, strongest: [] };
  return {
    lowRank: matrixContent(parts, format, (block) => block.lowRank()),
    sparse: matrixContent(parts, format, (block) => block.sparse()),
    outliers: csvLines(outlierLines(parts, tally)),
    tally,
  };
}
