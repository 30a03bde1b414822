// Columns as the means of telling a table's lines apart.
import { detached } from "./cells";
import { joinLevels } from "./levels";

/** A column with more labels than this is not kept track of. */
const MOST_LABELS = 2 ** 18;

/** A number for each line, the same for lines of the same label. */
interface Coded {
  readonly codes: readonly number[];
  readonly count: number;
}

export class KeyColumn implements Coded {
  readonly codes: number[] = [];
  readonly labels: string[] = [];
  readonly #numbers = new Map<string, number>();

  constructor(readonly field: number) {}

  get count(): number {
    return this.labels.length;
  }

  add(label: string): void {
    if (this.count > MOST_LABELS) return;
    if (!this.#numbers.has(label)) {
      const own = detached(label);
      this.#numbers.set(own, this.labels.push(own) - 1);
    }
    this.codes.push(this.#numbers.get(label) ?? 0);
  }
}

const pairsOf = (a: Coded, b: Coded): Float64Array =>
  Float64Array.from(a.codes, (code, i) => code * b.count + b.codes[i]);

export function countPairs(a: Coded, b: Coded): number {
  const pairs = pairsOf(a, b).sort();
  return pairs.reduce((count, pair, i) => (pair === pairs[i - 1] ? count : count + 1), 0);
}

/** Columns that name something together. */
export class Key implements Coded {
  readonly parts: KeyColumn[] = [];
  codes: readonly number[];
  count = 1;

  constructor(lines: number) {
    this.codes = new Array<number>(lines).fill(0);
  }

  determines(column: Coded): boolean {
    return countPairs(this, column) === this.count;
  }

  /** Takes the column in, if it tells more lines apart. */
  refine(column: KeyColumn): void {
    if (this.determines(column)) return;
    const numbers = new Map<number, number>();
    this.codes = Array.from(pairsOf(this, column), (pair) => {
      if (!numbers.has(pair)) numbers.set(pair, numbers.size);
      return numbers.get(pair) ?? 0;
    });
    this.count = numbers.size;
    this.parts.push(column);
  }

  labelAt(line: number): string {
    return joinLevels(this.parts.map(({ labels, codes }) => labels[codes[line]]));
  }
}

/** The earliest of the columns that tell the lines apart, with `beside` if it is given, and none that is needless. */
export function keyOf(
  lines: number,
  columns: readonly KeyColumn[],
  beside: Coded = new Key(lines),
): Key {
  const from = (some: readonly KeyColumn[]): Key => {
    const key = new Key(lines);
    for (const column of some) if (countPairs(key, beside) < lines) key.refine(column);
    return key;
  };
  let key = from(columns);
  const pairs = countPairs(key, beside);
  for (const part of key.parts.slice(0, -1)) {
    const without = from(key.parts.filter((other) => other !== part));
    if (countPairs(without, beside) === pairs) key = without;
  }
  // A few new lines for a model may all be of one entity, or one time.
  if (key.parts.length === 0) key.parts.push(...columns.slice(0, 1));
  return key;
}
