// Numbers as people write them: with a decimal point or a decimal comma, and marks between thousands.
import { describe } from "../../errors";
import type { ReadOptions } from "../options";

export type DecimalMark = "." | ",";

export const MISSING =
  /^(|na|n\/a|<na>|-?nan|null|none|#n\/a|#(div\/0|value|num|ref|null)!|#name\?|n\.a\.?|[?…]|\.{1,4}|:( ?[a-z]{1,3})?)$/i;

function syntaxOf(decimal: DecimalMark, thousands: DecimalMark): RegExp {
  const whole = `(\\d+|[1-9]\\d{0,2}([${thousands}'’ \u00a0\u2009\u202f])\\d{3}(\\3\\d{3})*|[1-9]\\d?(?:${thousands === "," ? "," : "(?!)"}\\d\\d)+,\\d{3})`;
  return new RegExp(`^[+-]?(${whole}([${decimal}]\\d*)?|[${decimal}]\\d+)(e[+-]?\\d+)?$`, "i");
}

const SYNTAX = { ".": syntaxOf(".", ","), ",": syntaxOf(",", ".") };
const MOST_COLUMNS_TO_LEARN_FROM = 2000;
const MARKS = [".", ","] as const;

/** Typographic minus signs and full-width digits, in ASCII. */
const plain = (text: string): string =>
  text.replace(/[−－．０-９]/g, (sign) => (sign === "−" ? "-" : sign.normalize("NFKC")));

/** The decimal marks under which this is a number. */
const marksOf = (text: string): DecimalMark[] =>
  MARKS.filter((mark) => SYNTAX[mark].test(plain(text)));

export const looksLikeNumber = (text: string): boolean =>
  SYNTAX["."].test(text) || marksOf(text).length > 0;

/** Reads the numbers of one file, all of which must use the same decimal mark. */
export class NumberReader {
  /** Undefined until a number shows it. */
  decimal?: DecimalMark;
  /** The ways in which missing entries were written. */
  readonly missingSeen = new Set<string>();
  readonly #markers: ReadonlySet<string>;

  /** @param trustsPoint Whether 1.234 is a fraction when nothing else shows the decimal mark. */
  constructor(
    { decimal, missing = [] }: ReadOptions,
    private trustsPoint: boolean,
  ) {
    this.decimal = decimal;
    this.#markers = new Set(missing.map((marker) => String(marker).trim()));
  }

  /** Whether the user has said that this stands for a missing entry. */
  isMarker(cell: string): boolean {
    return this.#markers.has(cell.trim());
  }

  /** Takes the decimal mark that most of the first cells show, given column by column. */
  learn(columns: readonly (readonly string[])[]): void {
    let lead = 0;
    for (const cell of columns.slice(0, MOST_COLUMNS_TO_LEARN_FROM).flat()) {
      const marks = marksOf(cell.trim());
      if (marks.length === 1) lead += marks[0] === "." ? 1 : -1;
    }
    if (lead !== 0) this.decimal ??= lead > 0 ? "." : ",";
  }

  /** A column such as 980, 1.020, 1.100 may well be counts. */
  doubtPointIn(columns: readonly (readonly string[])[]): void {
    const has = (cells: readonly string[], form: RegExp): boolean =>
      cells.some((cell) => form.test(cell));
    this.trustsPoint &&= !columns.some((cells) => has(cells, /^\d{1,3}$/) && has(cells, /\./));
  }

  /** NaN for a missing entry; undefined for anything that is not a finite number. */
  parse(cell: string): number | undefined {
    const text = cell.trim();
    if (MISSING.test(text) || this.#markers.has(text)) {
      this.missingSeen.add(text);
      return NaN;
    }
    if (/[.,]/.test(text)) this.decimal ??= this.#markShownBy(text);
    const mark = this.decimal ?? (/[.,]/.test(text) ? undefined : ".");
    const digits = plain(text);
    if (!mark || !SYNTAX[mark].test(digits)) return undefined;
    const value = Number(
      digits.replace(mark === "." ? /[^\d.e+-]/gi : /[^\d,e+-]/gi, "").replace(",", "."),
    );
    return Number.isFinite(value) ? value : undefined;
  }

  /** Why `parse` refused a cell, where its digits are not at fault. */
  causeOf(cell: string): string | undefined {
    const marks = marksOf(cell.trim());
    if (marks.length === 0 || !/[.,]/.test(cell)) return undefined;
    if (!this.decimal) {
      if (marks.length === 1) return undefined;
      return "its mark could set off decimals or thousands; say which the decimal mark is with --decimal";
    }
    if (marks.includes(this.decimal)) return undefined;
    return `the decimal mark was taken to be ${describe(this.decimal)}; --decimal sets it`;
  }

  #markShownBy(text: string): DecimalMark | undefined {
    const marks = marksOf(text);
    if (marks.length === 1) return marks[0];
    return marks.length === 2 && this.trustsPoint && text.includes(".") ? "." : undefined;
  }
}
