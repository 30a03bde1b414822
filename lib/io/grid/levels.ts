// Headers of several lines and labels of several columns, as pandas writes them.
import {
  countOf,
  isBlank,
  isEmpty,
  isMostlyText,
  isNumeric,
  isText,
  isWhole,
  parseLabel,
} from "./cells";
import { isYear } from "./numeric-header";
import { isTitle, type Line, type Outline } from "./outline";

const MOST_LEVELS = 4;

type Cells = readonly string[];

export interface Levels {
  readonly lines: readonly Line[];
  /** For every cell of a line. */
  readonly names: Cells;
  /** How many columns at the left name the rows, where the header shows that. */
  readonly indexWidth?: number;
}

export const joinLevels = (levels: Cells): string =>
  levels.filter((level) => level !== "").join(" / ");

const areDistinct = (names: Cells): boolean => new Set(names).size === names.length;

/** A merged cell has its text in the first of its columns. */
function spread(cells: Cells): Cells {
  let last = "";
  return cells.map((cell) => (last = parseLabel(cell) || last));
}

const namesUnder = (levels: readonly Cells[]): Cells => {
  const full = levels.map((cells, k) =>
    k < levels.length - 1 ? spread(cells) : cells.map(parseLabel),
  );
  return full[0].map((_, j) => joinLevels(full.map((cells) => cells[j])));
};

/** Whether a line has two or more names, and some that span neighbouring columns. */
function isGrouped(cells: Cells): boolean {
  const groups = spread(cells);
  const starts = groups.filter((name, j) => name !== groups[j - 1]);
  return !isEmpty(cells[0]) && starts.length < groups.length && areDistinct(starts);
}

/** Whether every group has the same numbers, in the same order. */
function repeatsUnder(groups: Cells, cells: Cells): boolean {
  const period = spread(groups).lastIndexOf(parseLabel(groups[0])) + 1;
  const isRepeated = cells.every((cell, j) => cell === cells[j % period]);
  return period > 1 && period < cells.length && isRepeated && areDistinct(cells.slice(0, period));
}

/** With names for its index, pandas ends the header with a line that has nothing else. */
function withIndexNames(top: readonly Line[], end: number): Levels | undefined {
  for (let count = 2; count < top.length - 1 && count <= MOST_LEVELS; count++) {
    const { cells } = top[count];
    const indexWidth = cells.findLastIndex((cell) => !isEmpty(cell)) + 1;
    if (indexWidth >= end - 1 || !cells.slice(0, indexWidth).every(isText)) continue;
    const levels = top.slice(0, count).map((line) => line.cells.slice(indexWidth, end));
    const names = namesUnder(levels);
    const hasFractions = levels
      .flat()
      .some((cell) => isNumeric(cell) && !/^\s*-?\d+(\.0)?\s*$/.test(cell));
    if (hasFractions || !isGrouped(levels[0]) || !areDistinct(names)) return undefined;
    const corner = cells.slice(0, indexWidth).map(parseLabel);
    return { lines: top.slice(0, count + 1), names: [...corner, ...names], indexWidth };
  }
  return undefined;
}

/** Without that line, the levels end where they tell the columns apart. */
function untilDistinct(
  top: readonly Line[],
  { numeric }: Outline,
  end: number,
): Levels | undefined {
  const [[first, second], last] = [top.map(({ cells }) => cells), top[top.length - 1].cells];
  const isBare = (j: number): boolean => isEmpty(first[j]) && isEmpty(second[j]);
  // The levels' own names stand above the index, and span nothing.
  const namesLevels = (j: number): boolean =>
    isText(first[j]) &&
    isText(second[j]) &&
    (isBare(j + 1) || !["", first[j]].includes(first[j + 1])) &&
    isWhole(last[j]) &&
    Number(last[j]) >= Number(top[top.length - 2].cells[j]);
  const isIndex = (j: number): boolean =>
    j < numeric[0] || isBare(j) || (j + 1 < end && namesLevels(j));
  let start = 0;
  while (start < end && isIndex(start)) start++;
  const levels = top.map(({ cells }) => cells.slice(start, end));
  if (end - start < 2 || !isGrouped(levels[0])) return undefined;

  const isLevel = (cells: Cells, k: number): boolean =>
    isMostlyText(cells) ||
    cells.every((cell) => isYear(cell) || (k === 0 && isEmpty(cell))) ||
    (start > 0 && isEmpty(top[k].cells[0]) && !isEmpty(top[top.length - 1].cells[0])) ||
    (k > 0 &&
      cells.every(isWhole) &&
      2 * countOf(levels[top.length - 1], isWhole) < cells.length) ||
    (k > 0 && repeatsUnder(levels[0], cells) && !repeatsUnder(levels[0], levels[top.length - 1]));
  for (let count = 1; count < top.length && isLevel(levels[count - 1], count - 1); count++) {
    const names = namesUnder(levels.slice(0, count));
    if (count === 1 || !areDistinct(names) || levels[count - 1].every(isEmpty)) continue;
    // Names that tell the columns apart by themselves are found as any header is.
    const standAlone = isMostlyText(levels[count - 1]) && areDistinct(levels[count - 1]);
    if (standAlone && (numeric[0] > 0 || start === 0)) return undefined;
    const lines = top.slice(0, count);
    const corner = top[0].cells
      .slice(0, start)
      .map((_, j) => parseLabel(lines.findLast(({ cells }) => !isEmpty(cells[j]))?.cells[j] ?? ""));
    return {
      lines,
      names: [...corner, ...names],
      indexWidth: numeric[0] === 0 ? start : undefined,
    };
  }
  return undefined;
}

/** The header, if it has a line of groups and needs the lines below that to name each column. */
export function findLevels(records: readonly Line[], outline: Outline): Levels | undefined {
  const { width, numeric } = outline;
  const fits = (record: Line): boolean =>
    record.cells.length === width && !record.isMarked && !isBlank(record);
  const first = records.findIndex((record) => fits(record) && !isTitle(record, outline));
  const top = records
    .slice(first)
    .filter(fits)
    .slice(0, MOST_LEVELS + 2);
  if (first < 0 || top.length < 3 || top[1].line !== records[first + 1].line) return undefined;
  const end = (numeric.at(-1) ?? 0) + 1;
  const levels = withIndexNames(top, end) ?? untilDistinct(top, outline, end);
  const rest = levels?.lines[1].cells
    .slice(end)
    .map((cell, j) => parseLabel(cell) || parseLabel(top[0].cells[end + j]));
  return levels && { ...levels, names: [...levels.names, ...(rest ?? [])] };
}

/**
 * Whether the first two columns count through a grid, as zone 1 plots 1 to 4, then zone 2 plots 1 to 4.
 * The last zone may be cut short.
 */
export function isGridIndex([merged, inner]: readonly Cells[]): boolean {
  const outer = spread(merged);
  const period = outer.findIndex((cell) => cell !== outer[0]);
  return (
    period > 2 &&
    outer.length >= 3 * period &&
    inner.every((cell, i) => isWhole(cell) && cell === inner[i % period]) &&
    inner.slice(1, period).every((cell, i) => Number(cell) === Number(inner[i]) + 1) &&
    outer.every(
      (cell, i) =>
        (isWhole(cell) || isText(cell)) && (i === 0 || (cell === outer[i - 1]) === i % period > 0),
    )
  );
}
