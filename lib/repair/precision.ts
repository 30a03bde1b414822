// How finely a column of the file gives its numbers. A new value claims no more than they do.
import type { Origin } from "../io/origin";
import type { Matrix, Values } from "../linalg/matrix";

const SAMPLE = { values: 300, probes: 20_000 };
/** Beyond this, the digits are a computer's own. */
const MOST_DIGITS = 14;
/** A few values may have more digits than the column is given to, errors among them. */
const USUAL = 0.9;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const wholeDigits = (value: number): number => Math.floor(Math.log10(Math.abs(value))) + 1;

function decimalsOf(value: number): number {
  const most = Math.min(MOST_DIGITS - wholeDigits(value), 22);
  for (let decimals = 0, unit = 1; decimals <= Math.max(most, 0); decimals++, unit *= 10) {
    if (Math.round(value * unit) / unit === value) return decimals;
  }
  return Infinity;
}

/** Adding zero turns −0 into 0. */
const rounded = (value: number, decimals: number): number =>
  decimals > 22 ? value : Number(value.toFixed(Math.max(decimals, 0))) + 0;

export class Precision {
  readonly #usual: number;
  readonly #most: number;
  /** Of a column that is given to so many significant digits, whatever its decimals. */
  readonly #digits: number = Infinity;

  /** @param values Some that are not zero. Without any, nothing is rounded. */
  constructor(values: readonly number[]) {
    const decimals = values.map(decimalsOf);
    const usualOf = (counts: number[]): number =>
      Float64Array.from(counts)
        .sort()
        .at(Math.ceil(USUAL * counts.length) - 1) ?? Infinity;
    this.#usual = usualOf(decimals);
    this.#most = Math.max(this.#usual, ...decimals);
    const isFixed = 2 * decimals.filter((count) => count === this.#usual).length >= values.length;
    if (!isFixed) {
      this.#digits = Math.max(...values.map((value, k) => wholeDigits(value) + decimals[k]));
    }
  }

  /** It takes more digits than is usual only to stay within the interval. */
  round(value: number, lower: number, upper: number): number {
    const usual = rounded(value, this.#decimalsAt(value, this.#usual));
    return usual >= lower && usual <= upper
      ? usual
      : rounded(value, this.#decimalsAt(value, this.#most));
  }

  /** The end of an interval, with a digit more than the column has. `side` is −1 for the lower. */
  outwards(value: number, side: -1 | 1): number {
    const decimals = this.#decimalsAt(value, this.#usual) + 1;
    const near = rounded(value, decimals);
    return side * (near - value) >= 0 ? near : rounded(near + side * 10 ** -decimals, decimals);
  }

  #decimalsAt(value: number, decimals: number): number {
    return Math.max(Math.min(decimals, this.#digits - wholeDigits(value || 1)), 0);
  }
}

/** Some of the values that a field of the file holds, other than zeros. */
function valuesOf(table: Matrix<Values>, origin: Origin, row: number, column: number): number[] {
  const { rows, columns, data } = table;
  const field = origin.placeOf(row, column)?.field;
  const [first, step, count] = {
    rows: [column, columns, rows],
    columns: [row * columns, 1, columns],
    entries: [0, 1, data.length],
  }[origin.linesAre];
  const isOwn = (at: number): boolean =>
    origin.linesAre !== "entries" ||
    origin.placeOf(Math.floor(at / columns), at % columns)?.field === field;
  const values: number[] = [];
  let zeros = 0;
  // Multiples of the golden ratio fall in step with no pattern in the table.
  const placeAt = (k: number): number =>
    count <= SAMPLE.values ? k : Math.floor(((k * GOLDEN_RATIO) % 1) * count);
  for (
    let k = 0;
    k < Math.min(count, SAMPLE.probes * (values.length > 0 ? 1 : 100)) &&
    values.length < SAMPLE.values;
    k++
  ) {
    const at = first + step * placeAt(k);
    if (data[at] === 0) zeros++;
    else if (data[at] && isOwn(at)) values.push(data[at]);
  }
  // A column of zeros alone is one of whole numbers.
  return values.length === 0 && zeros > 0 ? [1] : values;
}

/** The precision of the field that an entry lies in. */
export function precisionsOf(
  table: Matrix<Values>,
  origin: Origin,
): (row: number, column: number, field: number) => Precision {
  const known = new Map<number, Precision>();
  return (row, column, field) => {
    const precision = known.get(field) ?? new Precision(valuesOf(table, origin, row, column));
    known.set(field, precision);
    return precision;
  };
}
