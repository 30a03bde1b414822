// Finds the delimiter by which the first lines make the most sense as numbers.
import { countOf } from "../grid/cells";
import { looksLikeNumber } from "../grid/numbers";

/** Stands for any run of spaces and tabs. */
export const SPACES = " ";
/** The likelier a mark is to occur inside a cell, the later it comes. */
const DELIMITERS = ["\t", ";", "|", "::", ","];
const NAMED: Readonly<Partial<Record<string, string>>> = { tab: "\t", "\\t": "\t", space: SPACES };
const ENOUGH_OF_A_LINE = 400;

export const delimiterNamed = (name: string): string => NAMED[name] ?? name;

/** A first line by which Excel is told the delimiter. */
export const declaredDelimiter = (line: string): string | undefined =>
  /^"?sep=([^\p{L}\d"])"?[,;\s]*$/iu.exec(line)?.[1];

/** Whether a line starts as comments, and Markdown's fences, do. */
export const isMarked = (line: string, delimiter?: string): boolean =>
  /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/|```)/i.test(line) ||
  (delimiter !== ";" && line.startsWith(";"));

const isNumber = (cell: string): boolean => looksLikeNumber(cell.trim());

/** The characters that are accounted for as numbers. */
const meritOf = (cells: readonly string[]): number =>
  cells.filter(isNumber).reduce((total, cell) => total + cell.trim().length + 1, 0);

function withoutQuotes(text: string): string {
  const neutral = (cell: string): string => (isNumber(cell) ? "0".repeat(cell.length) : "text");
  return text.replace(/"([^"]*)"/g, (_, cell: string) => neutral(cell));
}

/** Joins the lines that a quoted cell runs over. */
const asRecords = (lines: readonly string[]): string[] =>
  lines
    .join("\n")
    .replace(/(?<=^|[\t;|,])"[^"]*(?:""[^"]*)*"(?=$|[\t;|,])/gm, (cell) =>
      cell.replaceAll("\n", " "),
    )
    .split("\n");

export function chooseDelimiter(start: readonly string[]): string {
  const filled = asRecords(start).filter((line) => line.trim() !== "");
  const unmarked = filled.filter((line) => !isMarked(line, ";"));
  const lines = (unmarked.some((line) => /\d/.test(line)) ? unmarked : filled).map((line) =>
    withoutQuotes(line.slice(0, ENOUGH_OF_A_LINE)).trim(),
  );
  const [best] = DELIMITERS.map((delimiter) => {
    const split = lines.map((line) => line.split(delimiter)).filter((cells) => cells.length > 1);
    const cells = split.flat();
    return { delimiter, cells, lines: split.length, merit: meritOf(cells) };
  }).sort((a, b) => b.merit - a.merit || b.lines - a.lines);

  // Labels hold spaces too, so spaces divide cells only where nothing else will do.
  const words = lines.map((line) => line.split(/[ \t]+/));
  const merit = meritOf(words.flat());
  const isPlainRow = (cells: readonly string[]): boolean =>
    cells.length > 1 && countOf(cells, isNumber) >= cells.length - 1;
  if (best.merit === 0 || 2 * best.lines < countOf(lines, (line) => /\d/.test(line))) {
    if (
      words.some(isPlainRow) ||
      (merit > best.merit && !words.some((cells) => cells.length === 1 && isNumber(cells[0])))
    ) {
      return SPACES;
    }
    return best.merit === 0 && best.lines > 0 ? best.delimiter : ",";
  }
  const holdsSeveral = best.cells.some(
    (cell) =>
      /\S[ \t]+\S/.test(cell) &&
      cell
        .trim()
        .split(/[ \t]+/)
        .every(isNumber),
  );
  const isBetter = best.delimiter === "," ? merit >= best.merit : merit > best.merit;
  return holdsSeveral && isBetter ? SPACES : best.delimiter;
}
