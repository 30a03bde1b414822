// The error for a cell that should be a number: where it is, and the likeliest remedy.
import { describe, type RpcaError } from "../../errors";
import { invalidFile } from "../files";
import { countOf, type GridRecord, isNumeric } from "./cells";
import { looksLikeNumber, type NumberReader } from "./numbers";

interface Context {
  readonly names?: readonly string[];
  readonly numbers: NumberReader;
  readonly isFirstRow: boolean;
}

function hintFor(cell: string, column: number, { names, isFirstRow }: Context): string {
  if (/inf/i.test(cell) && isNumeric(cell)) {
    return "if it stands for a missing entry, say so with --missing";
  }
  if (looksLikeNumber(cell)) return "it is too large";
  if (countOf(cell.split(/[\s;|]+/), looksLikeNumber) > 1) {
    return "if these are several cells, set --delimiter";
  }
  if (isNumeric(cell)) return "write it with a leading minus if any, and no unit";
  if (!names && isFirstRow) return "if this line names the columns, say --header";
  const remedies = "--missing takes it as a missing entry, and --ignore leaves the column out";
  return column === 0 ? `if this column names the rows, say --labels; ${remedies}` : remedies;
}

export function notANumber(
  path: string,
  { cells, line }: GridRecord,
  column: number,
  context: Context,
): RpcaError {
  const { names, numbers } = context;
  const cell = String(cells[column]);
  const name = names ? ` (${describe(names[column])})` : "";
  return invalidFile(
    `${path}, line ${line}, column ${column + 1}${name}`,
    "a finite number, or an empty cell or NA for a missing one",
    `${describe(cell)}; ${numbers.causeOf(cell) ?? hintFor(cell.trim(), column, context)}`,
  );
}
