// Works out from the first records whether a file has a header and a label column.
import { RpcaError } from "../../errors";
import type { ReadOptions } from "../table";
import { isNumber, isText } from "./cells";

export interface Layout {
  readonly header: boolean;
  readonly labels: boolean;
  /** The cells in a line of data, its label included. */
  readonly width: number;
}

type Cells = readonly string[];

const isMostlyText = (cells: Cells): boolean =>
  cells.filter(isText).length > cells.filter(isNumber).length;

/** Counts, years and wavelengths rise in equal steps, which measurements hardly ever do. */
function risesEvenly(cells: Cells): boolean {
  const values = cells.map(Number);
  const step = values[1] - values[0];
  return (
    step > 0 &&
    cells.every(
      (cell, j) => isNumber(cell) && Math.abs(values[j] - values[0] - j * step) < 1e-6 * step,
    )
  );
}

/** A first column of numbers names the rows if its header says so, and they only rise. */
const isRisingKey = (name: string, cells: Cells): boolean =>
  /^(id|index|date|day|month|year|timestamp)$/i.test(name.trim()) &&
  cells.every((cell, i) => i === 0 || Number(cell) > Number(cells[i - 1]));

function guessHeader(
  path: string,
  first: Cells,
  body: readonly Cells[],
  hasTextLabels: boolean,
): boolean {
  const names = hasTextLabels ? first.slice(1) : first;
  const cornerIsBlank = first[0].trim() === "";
  if (isMostlyText(names) || (hasTextLabels && cornerIsBlank)) return true;
  const isIndex = body.length > 1 && risesEvenly(body.map((cells) => cells[0]));
  if (cornerIsBlank && risesEvenly(first.slice(1)) && (isIndex || first.length > 3)) return true;
  if (!risesEvenly(names)) return false;
  const isYears = names.every((cell) => /^\s*(18|19|20|21)\d\d\s*$/.test(cell));
  const standsOut =
    names.length >= 4 && !body.some((cells) => risesEvenly(cells.slice(-names.length)));
  if (hasTextLabels && (isYears || standsOut)) return true;

  // Among whole numbers such a line is plausible data. Above fractions, it could be either.
  const isFraction = (cell: string): boolean => isNumber(cell) && !Number.isInteger(Number(cell));
  const isCount =
    names.length >= 3 && Number(names[0]) <= 1 && Number(names[1]) - Number(names[0]) === 1;
  if (!(isCount || standsOut) || !body.some((cells) => cells.some(isFraction))) return false;
  throw new RpcaError(
    "RPCA_INVALID_FILE",
    `${path}: the first line (${names.slice(0, 3).join(", ")}, …) could be column names or data; say which with the header option (--header or --no-header)`,
  );
}

export function chooseLayout(
  path: string,
  records: readonly Cells[],
  options: ReadOptions,
): Layout {
  const [first, ...body] = records;
  const width = first.length;
  // R leaves out the cell above the labels.
  const lacksCorner =
    body.length > 0 && body.every((cells) => cells.length === width + 1) && isMostlyText(first);
  if (lacksCorner && options.header !== false && options.labels !== false) {
    return { header: true, labels: true, width: width + 1 };
  }

  const firstColumn = (body.length > 0 ? body : records).map((cells) => cells[0]);
  const hasTextLabels = options.labels ?? (width > 1 && isMostlyText(firstColumn));
  const header = options.header ?? guessHeader(path, first, body, hasTextLabels);
  const isTitle = width > 2 && first.slice(1).every((cell) => cell.trim() === "");
  if (header && isTitle && options.header === undefined) {
    throw new RpcaError(
      "RPCA_INVALID_FILE",
      `${path}: the first line looks like a title; remove it, or say --header`,
    );
  }
  const isKey =
    header && width > 1 && (first[0].trim() === "" || isRisingKey(first[0], firstColumn));
  return { header, labels: options.labels ?? (hasTextLabels || isKey), width };
}
