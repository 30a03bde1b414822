// The error for a cell that should be a number: where it is, and the likeliest remedy.
import { describe, type RpcaError } from "../../errors";
import { invalidFile } from "../files";
import { countOf, isNumeric } from "./cells";
import { undress } from "./dress";
import { looksLikeNumber, type NumberReader } from "./numbers";

interface Context {
  readonly names?: readonly string[];
  readonly numbers: NumberReader;
  readonly isFirstRow?: boolean;
}

const holdsSeveral = (cell: string): boolean => {
  const parts = cell.trim().split(/[\s;|]+/);
  return parts.length > 1 && countOf(parts, looksLikeNumber) === parts.length;
};

const causeOf = (cell: string, numbers: NumberReader): string | undefined =>
  numbers.causeOf(undress(cell)?.digits ?? cell);

/** Whether a cell speaks against the decimal mark or the delimiter, on which all the others depend. */
export const showsMisreading = (cell: string, numbers: NumberReader): boolean =>
  causeOf(cell, numbers) !== undefined || (holdsSeveral(cell) && /[;|\t]/.test(cell));

function hintFor(cell: string, column: number, { names, isFirstRow }: Context): string {
  if (/inf/i.test(cell) && isNumeric(cell)) {
    return "if it stands for a missing entry, say so with --missing";
  }
  if (looksLikeNumber(cell)) return "it is too large";
  if (holdsSeveral(cell)) return "if these are several cells, set --delimiter";
  if (!names && isFirstRow) return "if this line names the columns, say --header";
  const remedies = "--missing takes it as a missing entry, and --ignore leaves the column out";
  return column === 0 ? `if this column names the rows, say --labels; ${remedies}` : remedies;
}

export function notANumber(
  line: string,
  cell: string,
  column: number,
  context: Context,
): RpcaError {
  const { names, numbers } = context;
  const name = names ? ` (${describe(names[column])})` : "";
  return invalidFile(
    `${line}, column ${column + 1}${name}`,
    "a finite number, or an empty cell or NA for a missing one",
    `${describe(cell)}; ${causeOf(cell, numbers) ?? hintFor(cell.trim(), column, context)}`,
  );
}
