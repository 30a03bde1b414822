// The files of a split matrix, made block by block so that none of them is ever whole in memory.
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import { entryCount } from "../linalg/source";
import { sum } from "../linalg/vector";
import type { Blocked, Outlier, RowBlock } from "../model/parts";
import { csvContent } from "./csv/write";
import type { Content } from "./files";
import { npyHeader } from "./npy/header";

const STRONGEST_KEPT = 100;
/** Text that is handed on this soon never reaches the old generation of the heap. */
const PIECE_LENGTH = 1 << 16;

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

/** JSON has the same digits as `String`, without the cache that keeps each of its results alive. */
const csvLine = (cells: readonly number[]): string =>
  `${cells.every(Number.isFinite) ? JSON.stringify(cells).slice(1, -1) : cells.join()}\n`;

function* listedOutliers(block: RowBlock): Generator<ListedOutlier> {
  const [data, lowRank] = [block.data(), block.lowRank()];
  for (const { row, column, value, strength } of block.outliers()) {
    const observed = data.get(row - block.firstRow, column);
    const expected = lowRank.get(row - block.firstRow, column);
    yield { row, column, value, strength, observed, expected };
  }
}

function keepIfStrong(strongest: ListedOutlier[], outlier: ListedOutlier): void {
  const place = strongest.findLastIndex(({ strength }) => strength >= outlier.strength) + 1;
  if (place === STRONGEST_KEPT) return;
  strongest.splice(place, 0, outlier);
  strongest.splice(STRONGEST_KEPT);
}

function* outlierContent(parts: Blocked, tally: OutlierTally): Content {
  let piece = "row,column,value,strength,observed,expected\n";
  for (const block of parts.blocks()) {
    tally.missing += entryCount(block.data()) - sum(countObserved(block.data(), "data").lines);
    for (const outlier of listedOutliers(block)) {
      const { row, column, value, strength, observed, expected } = outlier;
      piece += csvLine([row, column, value, strength, observed, expected]);
      tally.count++;
      keepIfStrong(tally.strongest, outlier);
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = "";
    }
  }
  yield piece;
}

export function partFiles(parts: Blocked, format: "csv" | "npy"): PartFiles {
  const tally: OutlierTally = { count: 0, missing: 0, strongest: [] };
  return {
    lowRank: matrixContent(parts, format, (block) => block.lowRank()),
    sparse: matrixContent(parts, format, (block) => block.sparse()),
    outliers: outlierContent(parts, tally),
    tally,
  };
}
