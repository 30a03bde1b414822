// What the marks around a column's numbers mean. "12 b" is a flag in one column, and billions in another.
import { countOf, isWhole } from "./cells";
import { commonest, type Dressed, undress } from "./dress";

const POWERS: Readonly<Partial<Record<string, number>>> = {
  ...{ k: 3, thousand: 3, m: 6, mn: 6, mln: 6, million: 6 },
  ...{ b: 9, bn: 9, billion: 9, t: 12, tn: 12, trillion: 12 },
};
const PLAINLY_A_SCALE = /^([kKMB]|[mb]n)$/;
/** Eurostat's letters, which may be joined, and the marks of footnotes. */
const PLAINLY_A_FLAG = /^([bcdefinpruz]{1,3}|[*†‡#([].*)$/;

/** A number without its marks: ±digits × 10 ** power. */
export interface Bare {
  readonly digits: string;
  readonly power: number;
  readonly isFlagged: boolean;
}

export class Convention {
  /** The first cells that hold a number, in whatever dress. */
  readonly examples: readonly Dressed[];
  readonly currency: string;
  readonly unit: string;
  readonly #isScaled: boolean;
  readonly #isMostlyBare: boolean;

  constructor(cells: readonly string[]) {
    this.examples = cells.flatMap((cell) => undress(cell) ?? []);
    const isMost = (count: number): boolean => 2 * count > this.examples.length;
    const suffixes = this.examples.map(({ suffix }) => suffix).filter((suffix) => suffix !== "");
    const scales = suffixes.map((suffix) => POWERS[suffix.toLowerCase()]).filter(Boolean);
    this.currency = commonest(this.examples.map((each) => each.currency).filter(Boolean))[0] ?? "";
    this.#isScaled = this.currency !== "" || (new Set(scales).size > 1 && isMost(scales.length));
    this.#isMostlyBare = !isMost(suffixes.length);

    const units = this.examples.filter(
      (each) => each.suffix !== "" && !this.#powerOf(each) && !PLAINLY_A_FLAG.test(each.suffix),
    );
    const [unit = "", count] = commonest(units.map(({ suffix }) => suffix));
    this.unit = (isMost(units.length) && 2 * count >= units.length) || unit === "%" ? unit : "";
  }

  /** Undefined for a number in another currency or unit, or with a word after it. */
  bare(dressed: Dressed): Bare | undefined {
    const { currency, suffix, isNegative, isSuffixApart } = dressed;
    if (currency !== "" && currency !== this.currency) return undefined;
    const [digits, power] = [(isNegative ? "-" : "") + dressed.digits, this.#powerOf(dressed)];
    if (suffix === "" || suffix === this.unit || power) return { digits, power, isFlagged: false };
    // Codes such as 12A have no space, no fraction, and no plain numbers among them.
    const isNoCode = isSuffixApart || !isWhole(dressed.digits) || this.#isMostlyBare;
    const isFlag = PLAINLY_A_FLAG.test(suffix) || (this.unit === "" && /^[a-z]$/i.test(suffix));
    return isFlag && isNoCode ? { digits, power, isFlagged: true } : undefined;
  }

  /** Whether a number that `bare` refuses is a sound one, in other terms than the column's. */
  isForeign({ currency }: Dressed): boolean {
    return currency !== "" || this.unit !== "";
  }

  /** Whole numbers with a word, as in "36 months" or "2016年", are names if they lead or repeat. */
  areNames(isFirstColumn: boolean): boolean {
    const { examples, unit } = this;
    if (this.#isMostlyBare || unit === "%" || this.currency !== "") return false;
    const values = examples.map(({ digits }) => parseFloat(digits));
    if (isFirstColumn && values.every((value, i) => i === 0 || value > values[i - 1])) return true;
    const areYears = countOf(values, (value) => value >= 1800 && value < 2200) === values.length;
    const repeat = 2 * new Set(values).size <= values.length;
    return examples.every(({ digits }) => isWhole(digits)) && (isFirstColumn || areYears || repeat);
  }

  #powerOf({ suffix, isSuffixApart }: Dressed): number {
    const isScale = this.#isScaled || (!isSuffixApart && PLAINLY_A_SCALE.test(suffix));
    return (isScale && POWERS[suffix.toLowerCase()]) || 0;
  }
}
