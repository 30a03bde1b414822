// The first lines with bare numbers, so that "71.6 kg" does not pass for a name when the header is looked for.
import { isMostlyText, isWhole } from "./cells";
import { withoutMarks } from "./columns";
import { commonest, undress } from "./dress";
import { columnsOf, type Line } from "./outline";

const hasDigit = ({ cells }: Line): boolean => cells.some((cell) => /\d/.test(cell));

const marksOf = ({ cells }: Line): string[] =>
  cells
    .flatMap((cell) => undress(cell) ?? [])
    .flatMap(({ digits, suffix }) => (suffix ? `${isWhole(digits)} ${suffix}` : []));

/** A header such as "1M, 3M" or "0h, 2h" is known by marks that are unlike any below it. */
function headerWithMarks(lines: readonly Line[]): Line | undefined {
  const at = lines.findIndex(hasDigit);
  if (at < 0 || at === lines.length - 1) return undefined;
  const [own, below] = [marksOf(lines[at]), new Set(lines.slice(at + 1).flatMap(marksOf))];
  const isFlaggedRow =
    at > 0 &&
    isMostlyText(lines[at - 1].cells.slice(1)) &&
    lines[at].cells.some((cell) => /\d [a-z]\s*$/.test(cell));
  return own.length > 0 && !own.some((mark) => below.has(mark)) && !isFlaggedRow
    ? lines[at]
    : undefined;
}

export function withBareNumbers(lines: readonly Line[]): Line[] {
  const [width = 0] = commonest(lines.filter(hasDigit).map(({ cells }) => cells.length));
  const fitting = lines.filter(({ cells }) => cells.length === width);
  const header = headerWithMarks(fitting);
  const rows = fitting.filter((line) => line !== header);
  const columns = columnsOf(rows, width).map(withoutMarks);
  const bare = new Map(rows.map((line, i) => [line, columns.map((cells) => cells[i])]));
  return lines.map((line) => ({ ...line, cells: bare.get(line) ?? line.cells }));
}
