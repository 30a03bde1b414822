// Tells a change from a few bad rows. Strange rows are held, to be fitted together: taken one by one,
// most of each would pass for errors.
import { pickRows, stacked } from "../linalg/arrange";
import { Matrix } from "../linalg/matrix";
import { clamp } from "../linalg/statistics";
import { lastRows } from "../model/factor/past";
import type { Memory } from "../model/memory";

/** From this lead of the strange rows over the others, they are a run. */
const RUN = 8;
const HELD = { fewest: 24, usual: 64, most: 256, entries: 1 << 18 };
/** A fit is made afresh without its first rows only where the others are this many times more. */
const OUTNUMBERING = 4;
const ROWS_A_COMPONENT = 8;

const roomFor = (columns: number): number =>
  Math.floor(clamp(HELD.entries / columns, HELD.fewest, HELD.most));

/** How many held rows are worth a fit. */
export const enoughRows = (columns: number, rank: number): number =>
  Math.min(Math.max(HELD.usual, ROWS_A_COMPONENT * rank), roomFor(columns));

/** So few rows misjudge their columns' kinds and their groups, which updates do not revise. */
export const earlyRowsFor = (fitted: number, columns: number): Matrix | undefined =>
  OUTNUMBERING * fitted < roomFor(columns) ? new Matrix(0, columns) : undefined;

export const atRest = (
  columns: number,
): Pick<Memory, "strangeRows" | "unrest" | "held" | "heldCount"> => ({
  strangeRows: 0,
  unrest: 0,
  held: new Matrix(0, columns),
  heldCount: 0,
});

/** Lets the held rows go, unless they are a run. */
export const released = (memory: Memory): Memory =>
  memory.strangeRows > 0
    ? memory
    : { ...memory, ...atRest(memory.held.columns), unrest: memory.unrest };

/** `candidates` are the rows of the block that have entries. */
export function withStrangeHeld(
  memory: Memory,
  block: Matrix,
  candidates: Uint32Array,
  isStrange: (row: number) => boolean,
): Memory {
  let { unrest, strangeRows, heldCount } = memory;
  for (const row of candidates) {
    unrest = clamp(unrest + (isStrange(row) ? 1 : -1), 0, HELD.most);
    if (unrest === 0) strangeRows = 0;
    if (!isStrange(row)) continue;
    // What was held before a run began is no part of it.
    heldCount = Math.min(heldCount + 1, unrest === RUN && strangeRows === 0 ? RUN : Infinity);
    if (unrest >= RUN) strangeRows++;
  }
  const held = stacked(memory.held, pickRows(block, candidates.filter(isStrange)));
  return {
    ...{ ...memory, unrest, strangeRows, heldCount },
    held: lastRows(held, Math.min(heldCount, roomFor(block.columns))),
    early: memory.early && stacked(memory.early, pickRows(block, candidates)),
  };
}

/**
 * The rows that the model should be fitted to afresh, if any: a run that counts for more than the
 * `rows` that it stands on, or the early ones once they are enough.
 */
export function rowsToRefit(
  { held, strangeRows, early }: Memory,
  rank: number,
  rows: number,
): Matrix | undefined {
  if (strangeRows > rows && held.rows >= enoughRows(held.columns, rank)) return held;
  return early && early.rows >= roomFor(early.columns) ? early : undefined;
}
