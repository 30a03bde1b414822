// The fast path: reads an ordinary line of data straight into numbers, without a string for each.
// It declines any other line, which then goes the general way and gives the same result.
import type { Body } from "../grid/body";
import { parseLabel } from "../grid/cells";
import { SPACES } from "./delimiter";

const [SPACE, QUOTE, PLUS, MINUS, POINT, ZERO, LOWER_E] = Buffer.from(' "+-.0e');
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [LEFT_OUT, VALUE] = [-2, -1];

export class LineScanner {
  /** For each column: LEFT_OUT, VALUE, or which key it is. */
  readonly #roles: Int32Array;
  readonly #values: Float64Array;
  readonly #keys: string[] = [];
  readonly #code: number;

  constructor(
    private readonly body: Body,
    private readonly delimiter: string,
  ) {
    const { width, texts, values } = body.layout;
    this.#roles = new Int32Array(width).fill(LEFT_OUT);
    for (const j of values) this.#roles[j] = VALUE;
    texts.forEach((j, key) => (this.#roles[j] = key));
    this.#values = new Float64Array(values.length);
    this.#code = delimiter.charCodeAt(0);
  }

  /** Adds the line to the body, if it is an ordinary one. */
  tryLine(line: string, lineNumber: number): boolean {
    const { body, delimiter } = this;
    const isSpaced = delimiter === SPACES;
    if (delimiter.length > 1 || (isSpaced && line.includes("\t"))) return false;
    const text = isSpaced ? line.trim() : line;
    const { decimal } = body.reader.numbers;
    const mark = decimal === delimiter ? NaN : (decimal?.charCodeAt(0) ?? NaN);
    let at = 0;
    let filled = 0;
    let hasNumber = false;
    for (const role of this.#roles) {
      if (at > text.length) return false;
      while (at < text.length && text.charCodeAt(at) === SPACE) at++;
      let end = role === VALUE ? this.#scanNumber(text, at, mark, filled) : -1;
      if (end >= 0) {
        hasNumber = true;
      } else {
        end = this.#scanCell(text, at, role, filled);
        if (end < 0) return false;
        hasNumber ||= role === VALUE && !Number.isNaN(this.#values[filled]);
      }
      if (role === VALUE) filled++;
      at = end + 1;
    }
    if (at <= text.length || !hasNumber) return false;
    // A header of years that comes again is no row.
    if (this.#keys.length > 0 && this.#keys[0] === body.layout.names?.[body.layout.texts[0]]) {
      return false;
    }
    body.addRow(this.#keys, this.#values, lineNumber);
    return true;
  }

  /** Stores a plain number, and returns where its cell ends; or -1. */
  #scanNumber(text: string, start: number, mark: number, place: number): number {
    const { length } = text;
    let at = start;
    let code = at < length ? text.charCodeAt(at) : 0;
    const isNegative = code === MINUS;
    if (isNegative || code === PLUS) at++;

    const firstDigit = at;
    let digits = 0;
    let markAt = -1;
    for (; at < length; at++) {
      code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) digits = 10 * digits + (code - ZERO);
      else if (code === mark && markAt < 0) markAt = at;
      else break;
    }
    if (at - firstDigit === (markAt < 0 ? 0 : 1)) return -1;
    let power = markAt < 0 ? 0 : markAt + 1 - at;

    if (at + 1 < length && (code | 0x20) === LOWER_E) {
      const sign = text.charCodeAt(++at);
      if (sign === MINUS || sign === PLUS) at++;
      const exponentAt = at;
      let exponent = 0;
      for (; at < length; at++) {
        code = text.charCodeAt(at);
        if (code < ZERO || code > ZERO + 9) break;
        exponent = 10 * exponent + (code - ZERO);
      }
      if (at === exponentAt) return -1;
      power += sign === MINUS ? -exponent : exponent;
    }
    if (at < length && code !== this.#code) return -1;

    // Where the digits and the power of ten are both exact, one operation rounds correctly.
    if (digits <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS_OF_TEN.length) {
      const size = power < 0 ? digits / POWERS_OF_TEN[-power] : digits * POWERS_OF_TEN[power];
      this.#values[place] = isNegative ? -size : size;
      return at;
    }
    const cell = text.slice(start, at);
    this.#values[place] = parseFloat(mark === POINT ? cell : cell.replace(",", "."));
    return Number.isFinite(this.#values[place]) ? at : -1;
  }

  /** Stores any other cell that is quoted simply or not at all, and returns where it ends; or -1. */
  #scanCell(text: string, start: number, role: number, place: number): number {
    const isQuoted = start < text.length && text.charCodeAt(start) === QUOTE;
    const found = isQuoted ? text.indexOf('"', start + 1) : text.indexOf(this.delimiter, start);
    if (isQuoted && found < 0) return -1;
    const end = found < 0 ? text.length : found + Number(isQuoted);
    if (end < text.length && text.charCodeAt(end) !== this.#code) return -1;

    const cell = isQuoted ? text.slice(start + 1, found) : text.slice(start, end);
    if (role === VALUE) {
      const value = this.body.reader.parse(cell, this.body.layout.values[place]);
      if (value === undefined) return -1;
      this.#values[place] = value;
    } else if (role !== LEFT_OUT) {
      this.#keys[role] = parseLabel(cell);
    }
    return end;
  }
}
