// Text among a column's numbers: a slip, a mark of the publisher's, or a sign that it is no column of numbers.
import { describe } from "../../errors";
import { listed } from "../table";
import type { Convention } from "./convention";
import { undress } from "./dress";

/** Beyond this share, and one cell, words are not slips. */
const MOST_STRAYS = 0.1;
const MOST_MARKS = 2;
const FEWEST_NUMBERS = 3;

/** A dash may mean nil, a bound says more than a guess would, and a publisher withholds on purpose. */
const TELLING =
  /^(\p{Sc}?\s*[-–—−－]{1,3}|\*+|[xX]|\(\p{L}{1,2}\)|\[\p{L}{1,3}\]|N\.?D\.?|n\.?d\.?|BDL|[Tt]race|[<>≤≥]=?\s?[-+]?[\d.,]+\D*)$/u;

export type Verdict =
  /** Any words are wrong cells. */
  | "numbers"
  /** The same word or two again and again, as "x" for withheld. */
  | "marked"
  | "mixed"
  | "unclear";

export interface Sighting {
  readonly text: string;
  readonly line: number;
}

/** The cells of one column that are neither numbers nor missing. */
export class WordTally {
  strays = 0;
  firstStray?: Sighting;
  telling = 0;
  firstTelling?: Sighting;
  #foreign = 0;
  readonly #different = new Set<string>();
  readonly #units = new Set<string>();

  constructor(private readonly convention: Convention) {}

  /** Returns whether the cell says something, and so is no slip. */
  add(text: string, line: number): boolean {
    const dressed = undress(text);
    const isForeign = dressed !== undefined && this.convention.isForeign(dressed);
    if (isForeign) {
      this.#foreign++;
      if (this.#units.size <= MOST_MARKS) this.#units.add(dressed.currency || dressed.suffix);
    }
    if (isForeign || TELLING.test(text)) {
      this.telling++;
      this.firstTelling ??= { text, line };
      return true;
    }
    this.strays++;
    this.firstStray ??= { text, line };
    if (this.#different.size <= MOST_MARKS) this.#different.add(text);
    return false;
  }

  verdict(numbers: number): Verdict {
    const odd = this.strays + this.#foreign;
    if (odd === 0) return "numbers";
    if (numbers < FEWEST_NUMBERS) {
      return odd <= numbers && this.#foreign === 0 ? "unclear" : "mixed";
    }
    if (odd <= Math.max(1, MOST_STRAYS * (odd + numbers))) return "numbers";
    const areMarks = this.#foreign === 0 && this.#different.size <= MOST_MARKS && odd <= numbers;
    return areMarks ? "marked" : "mixed";
  }

  /** Why the column is left out, if it is. */
  get reason(): string {
    const { currency, unit } = this.convention;
    const units = [currency || unit, ...this.#units].filter((each) => each !== "");
    return this.#foreign > this.strays
      ? `mixes ${listed(units.map(describe))}`
      : `numbers mixed with text, such as ${describe(this.firstStray?.text)}`;
  }
}
