// What the first cells of each column show it to hold.
import { countOf, isEmpty, isMostlyText, isNumeric, isText, isWhole } from "./cells";
import { Convention } from "./convention";
import { undress } from "./dress";
import { looksLikeNumber, MISSING } from "./numbers";
import { WordTally } from "./words";

type Column = readonly string[];

export interface Kinds {
  /** Column by column, with each number stripped of its marks. */
  readonly cells: readonly Column[];
  readonly isText: readonly boolean[];
  /** For a column that is neither numbers nor names: why. */
  readonly faults: readonly (string | undefined)[];
}

const isPlain = (cell: string): boolean =>
  looksLikeNumber(cell.trim()) || MISSING.test(cell.trim());

function stripped(column: Column, convention: Convention): Column {
  return column.map((cell) => {
    const dressed = isPlain(cell) ? undefined : undress(cell);
    return (dressed && convention.bare(dressed))?.digits ?? cell;
  });
}

/** The column with bare numbers, if most of it is numbers; the lines above a table may be in it. */
export function withoutMarks(column: Column, place: number): Column {
  if (column.every(isPlain)) return column;
  const convention = new Convention(column);
  const bare = stripped(column, convention);
  return convention.areNames(place === 0) || isMostlyText(bare) ? column : bare;
}

/** Ages that end in "85+", or years and then "Mean". */
function isRisingWithNames(column: Column): boolean {
  const numbers = column.filter(isNumeric);
  const rises = numbers.every((cell, i) => i === 0 || Number(cell) > Number(numbers[i - 1]));
  return numbers.length > 2 && rises && numbers.every(isWhole);
}

function kindOf(column: Column, place: number): { cells: Column; isText: boolean; fault?: string } {
  if (column.every(isPlain)) return { cells: column, isText: false };
  const convention = new Convention(column);
  const cells = convention.areNames(place === 0) ? column : stripped(column, convention);
  const hasWords = cells.some((cell) => isText(cell) && /[\p{L}\d]/u.test(cell));
  // In the first column, labels can be mixed.
  const areNames =
    place === 0 ? isMostlyText(cells) || isRisingWithNames(cells) : !cells.some(isNumeric);
  if (hasWords && areNames) return { cells: column, isText: true };

  const tally = new WordTally(convention);
  for (const cell of cells) if (!isPlain(cell)) tally.add(cell.trim(), 0);
  const numbers = countOf(cells, (cell) => !isEmpty(cell) && looksLikeNumber(cell.trim()));
  if (tally.verdict(numbers) !== "mixed") return { cells, isText: false };
  // A few codes such as "12B" or "3 c" pass for numbers, and do not make a column of names a mixed one.
  const isNames =
    place === 0 ? convention.currency === "" : !column.some(isNumeric) && convention.unit === "";
  return { cells: column, isText: true, fault: isNames ? undefined : tally.reason };
}

export function kindsOf(columns: readonly Column[]): Kinds {
  const kinds = columns.map(kindOf);
  return {
    cells: kinds.map(({ cells }) => cells),
    isText: kinds.map((kind) => kind.isText),
    faults: kinds.map(({ fault }) => fault),
  };
}
