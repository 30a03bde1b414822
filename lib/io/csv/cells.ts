// What the text of a cell means.

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(|na|n\/a|#n\/a|-?nan|null)$/i;
/** Meant as a number, though not one that can be used: "Inf", "1,5", "$3", "12%". */
const NUMBER_LIKE = /^[+\-−(]?(inf(inity)?|[$€£]?\s?\d[\d,.'\s]*(e[+-]?\d+)?\s?[%€)]?)$/i;
const DOTTED_DATE = /^\d{1,4}\.\d{1,2}\.\d{2,4}$/;
/** A spreadsheet runs a cell that starts like this as a formula. */
const FORMULA = /^'*[=+\-@]/;

/** NaN for a missing entry; undefined for anything that is not a finite number. */
export function parseNumber(cell: string): number | undefined {
  const text = cell.trim();
  if (!NUMBER.test(text)) return MISSING.test(text) ? NaN : undefined;
  const value = Number(text);
  return Number.isFinite(value) ? value : undefined;
}

export const isNumber = (cell: string): boolean => NUMBER.test(cell.trim());

/** Whether a cell can only be a label. */
export function isText(cell: string): boolean {
  const text = cell.trim();
  return (
    DOTTED_DATE.test(text) || !(NUMBER.test(text) || MISSING.test(text) || NUMBER_LIKE.test(text))
  );
}

/** Why a cell that was meant as a number is not one, where that can be told. */
export function causeOf(cell: string): string | undefined {
  if (cell.trim().split(/\s+/).filter(isNumber).length > 1) return "spaces do not separate cells";
  if (isText(cell)) return undefined;
  return /\d/.test(cell) && !isNumber(cell)
    ? "write it with a decimal point, and no separator or unit"
    : "it is infinite";
}

/** The shortest text that reads back as the same number. */
export const formatNumber = (value: number): string =>
  Object.is(value, -0) ? "-0" : String(value);

/** A label as a cell: quoted where needed, and never a formula. */
export function formatLabel(label: string): string {
  const safe = FORMULA.test(label.trim()) && !NUMBER.test(label) ? `'${label.trim()}` : label;
  return /[",;\t\r\n]|^#/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Drops the spaces around a label, and undoes the guard against formulas. */
export function parseLabel(cell: string): string {
  const label = cell.trim();
  return label.startsWith("'") && FORMULA.test(label) ? label.slice(1) : label;
}
