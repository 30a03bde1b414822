// Works out from the first records where the table starts, and which line names its columns.
import type { Reading } from "../options";
import { countOf, isBlank, isMostlyText, isNumeric, isText } from "./cells";
import { findLevels, type Levels } from "./levels";
import { isNumericHeader } from "./numeric-header";
import {
  filledCells,
  hasNumber,
  isTitle,
  type Line,
  type Outline,
  outlineOf,
  overNumbers,
} from "./outline";

export interface Top {
  /** The cells in a line of data, its label included. */
  readonly width: number;
  /** It may be a cell short. */
  readonly header?: Line;
  /** Where the header is the last of several lines. */
  readonly levels?: Levels;
  /** Titles, notes and lines of units. */
  readonly skipped: readonly Line[];
  /** The first line that is plainly a row of numbers, or their header. */
  readonly firstLine: number;
}

/** Of a group of lines of names, the most telling: not the groups above, nor the units below. */
function bestNames(above: readonly Line[], outline: Outline): Line | undefined {
  const isNames = (record: Line): boolean =>
    !record.isMarked && !isTitle(record, outline) && isMostlyText(overNumbers(record, outline));
  const throughLast = above.slice(0, above.findLastIndex(isNames) + 1);
  const group = throughLast.slice(throughLast.findLastIndex(isBlank) + 1);
  const variety = (record: Line): number => new Set(filledCells(record)).size;
  return group
    .filter(isNames)
    .sort((a, b) => variety(b) - variety(a))
    .at(0);
}

/** NumPy and gnuplot write the header as a comment. */
function commentedNames(record: Line | undefined, outline: Outline): Line | undefined {
  if (!record?.isMarked) return undefined;
  const [mark, ...rest] = record.cells;
  const cells =
    mark === "#" && rest.length === outline.width ? rest : [mark.replace(/^# +/, ""), ...rest];
  const names = { ...record, cells };
  const fits = cells.length === outline.width && !isTitle(names, outline);
  return fits && isMostlyText(overNumbers(names, outline)) ? names : undefined;
}

/** Words where the numbers should be, and no label to make it a row. */
function isUnits(record: Line, outline: Outline): boolean {
  const isLabelled = outline.numeric[0] > 0 && !/^\s*($|[([-]|units?\s*$)/i.test(record.cells[0]);
  return !isLabelled && !hasNumber(record) && overNumbers(record, outline).some(isText);
}

/** A model may have been fitted with the names of one level. */
function levelsFor(
  records: readonly Line[],
  outline: Outline,
  options: Reading,
): Levels | undefined {
  const levels = options.header === false ? undefined : findLevels(records, outline);
  const isExpected = ({ cells }: Line): boolean =>
    options.expected?.every((name) => cells.some((cell) => cell.trim() === name)) === true;
  return levels?.lines.some(isExpected) ? undefined : levels;
}

/** @param isSpaced Whether spaces divide cells, so that any comment would pass for names. */
export function findTop(
  path: string,
  records: readonly Line[],
  options: Reading,
  isSpaced: boolean,
): Top {
  const outline = outlineOf(records, options);
  const { width, numeric, rows } = outline;
  const isFull = ({ cells }: Line): boolean =>
    2 * countOf(numeric, (j) => isNumeric(cells[j])) > numeric.length;
  const levels = levelsFor(records, outline, options);
  const below = rows.filter(({ line }) => line > (levels?.lines.at(-1)?.line ?? 0));
  const firstRow = below.find(isFull) ?? below.at(0);
  const firstLine = firstRow?.line ?? Infinity;
  const above = records.filter(({ line }) => line < firstLine);

  const findHeader = (): Line | undefined => {
    const mayBeCommented = !isSpaced || options.header === true;
    const lastAbove = above.findLast((record) => !isBlank(record));
    const named =
      bestNames(above, outline) ??
      (mayBeCommented ? commentedNames(lastAbove, outline) : undefined);
    if (named) return named;
    if (options.header) {
      const isLine = (record: Line): boolean => !isBlank(record) && !isTitle(record, outline);
      return above.find((record) => isLine(record) && record.cells.length === width) ?? firstRow;
    }
    if (!firstRow || firstRow !== rows[0] || options.long) return undefined;
    const body = rows.slice(1).map(({ cells }) => cells);
    const place = `${path}: line ${firstRow.line}`;
    return isNumericHeader(place, firstRow.cells, body, numeric) ? firstRow : undefined;
  };
  const header = options.header === false ? undefined : (levels?.lines.at(-1) ?? findHeader());

  // A line of units may also follow a header of numbers.
  const nextLine =
    header === firstRow ? (below.find(({ line }) => line > firstLine)?.line ?? 0) : 0;
  const between = records.filter(({ line }) => line > firstLine && line < nextLine);
  const isSkipped = (record: Line, at: number): boolean => {
    if (header && record.line > header.line) {
      // Between spaces, a column without a unit leaves no cell.
      return (
        isUnits(record, outline) ||
        (isSpaced && record.cells.length < width && record.cells.every(isText))
      );
    }
    if (levels?.lines.includes(record)) return false;
    // A line that starts with a number is more likely damaged data than a title.
    const mayBeTitle = record.isMarked === true || !isNumeric(filledCells(record).at(0) ?? "");
    if (header) {
      return record.line < header.line && (mayBeTitle || filledCells(record).length === 1);
    }
    if (hasNumber(record)) {
      return isSpaced && mayBeTitle && record.cells.length !== width && numeric[0] === 0;
    }
    const standsApart = above.slice(at).some(isBlank);
    if (record.cells.length === width) {
      return isTitle(record, outline) && (standsApart || numeric[0] === 0);
    }
    // Names that do not fit the rows right below them are a sign that one or the other is misread.
    const mayBeNames = filledCells(record).length > 1 && !isSpaced && !record.isMarked;
    return standsApart || !mayBeNames || options.header === false;
  };
  return {
    width,
    header,
    levels,
    firstLine,
    skipped: [...above, ...between].filter(
      (record, at) => !isBlank(record) && isSkipped(record, at),
    ),
  };
}
