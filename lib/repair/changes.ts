// Which cells of the user's file change, and to what.
import type { Form, Origin, Place } from "../io/origin";
import type { Levels } from "../linalg/residual";
import { Matrix } from "../linalg/matrix";
import type { Data } from "../linalg/source";
import type { Blocked, RowBlock } from "../model/parts";
import { precisionsOf, UNROUNDED } from "./precision";

/** More are worked out again for each file that needs them, in the memory of a block. */
const MOST_KEPT = 100_000;

export interface RepairSettings {
  /** False for no repaired copy, and no list of changes. */
  readonly repair?: boolean;
  readonly gapsOnly?: boolean;
  readonly outliersOnly?: boolean;
  /** Whether a long table gets lines for the pairs that have none. */
  readonly addLines?: boolean;
}

/** What the fit says of a gap or an outlier. */
export interface Suspect {
  readonly row: number;
  readonly column: number;
  /** NaN where the file has no number. */
  readonly old: number;
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Change extends Suspect {
  readonly kind: "gap" | "outlier";
  readonly place: Place;
  /** What stood there, if it was text. */
  readonly word?: string;
}

/** Why a gap or an outlier is left as it is. */
export type Reason =
  "absent" | "empty" | "exempt" | "computed" | "telling" | "unwanted" | "rounding";

export interface Repairable {
  readonly data: Data;
  readonly origin: Origin & { readonly form: Form };
  /** The numbers in each row and column. */
  readonly observed: Levels;
}

function* suspectsIn(block: RowBlock): Generator<Suspect> {
  const offsets = block.suspects();
  if (offsets.length === 0) return;
  const [{ columns, data }, values, { lower, upper }] = [
    block.data(),
    block.repaired().data,
    block.intervals(),
  ];
  for (const at of offsets) {
    const row = block.firstRow + Math.floor(at / columns);
    yield {
      row,
      column: at % columns,
      old: data[at],
      value: values[at],
      lower: lower.data[at],
      upper: upper.data[at],
    };
  }
}

export class Changes implements Iterable<Change> {
  readonly made = { gap: 0, outlier: 0 };
  readonly left: Record<Reason, number> = {
    absent: 0,
    empty: 0,
    exempt: 0,
    computed: 0,
    telling: 0,
    unwanted: 0,
    rounding: 0,
  };
  /** The first of the cells that held text and were mended. */
  readonly words: Change[] = [];
  /** How many outliers become 0. */
  zeroed = 0;
  #kept?: Change[] = [];
  readonly #precisionAt: ReturnType<typeof precisionsOf>;

  constructor(
    private readonly input: Repairable,
    private readonly parts: Blocked,
    readonly settings: RepairSettings,
  ) {
    const { data, origin } = input;
    // An array's numbers are not read by people, and keep all the digits that their type has.
    this.#precisionAt =
      data instanceof Matrix && origin.form.unit ? precisionsOf(data, origin) : () => UNROUNDED;
  }

  /** To be given every block once, in order, before anything else is asked. */
  count(block: RowBlock): void {
    for (const suspect of suspectsIn(block)) {
      const change = this.decide(suspect);
      if (typeof change === "string") {
        this.left[change]++;
        continue;
      }
      this.made[change.kind]++;
      if (change.kind === "outlier" && change.value === 0) this.zeroed++;
      if (change.word !== undefined && this.words.length < MOST_KEPT) this.words.push(change);
      if ((this.#kept?.push(change) ?? 0) > MOST_KEPT) this.#kept = undefined;
    }
  }

  /** Row by row. */
  *[Symbol.iterator](): Generator<Change> {
    yield* this.#kept ?? [];
    for (const block of this.#kept ? [] : this.parts.blocks()) {
      for (const suspect of suspectsIn(block)) {
        const change = this.decide(suspect);
        if (typeof change !== "string") yield change;
      }
    }
  }

  decide({ row, column, old, value: exact, lower, upper }: Suspect): Change | Reason {
    const { data, origin, observed } = this.input;
    const { gapsOnly, outliersOnly, addLines } = this.settings;
    const place = origin.placeOf(row, column);
    if (!place || (place.line < 0 && !addLines)) return "absent";
    // In a single new row, every gap is a column with no number.
    if (observed.lines[row] === 0 || (observed.positions[column] === 0 && data.rows > 1)) {
      return "empty";
    }
    const word = Number.isNaN(old) ? origin.wordAt?.(place) : undefined;
    if (word && !word.isWrong) return "telling";
    const kind = Number.isNaN(old) && !word ? "gap" : "outlier";
    if (kind === "gap" ? outliersOnly : gapsOnly) return "unwanted";
    if (origin.isExempt?.(place)) return "exempt";
    if (origin.form.isComputed?.(place)) return "computed";

    const precision = this.#precisionAt(row, column, place.field);
    const near = precision.round(exact, lower, upper);
    const value = origin.form.nearest?.(place.field, near) ?? near;
    if (value === old || !Number.isFinite(value)) return "rounding";
    return {
      ...{ row, column, old, value, kind, place, word: word?.text },
      lower: Math.min(precision.outwards(lower, -1), value),
      upper: Math.max(precision.outwards(upper, 1), value),
    };
  }
}
