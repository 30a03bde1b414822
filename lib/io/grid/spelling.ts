// Writes a number as its column writes them.
import { countOf } from "./cells";
import type { Convention } from "./convention";
import { commonest, type Dressed } from "./dress";
import type { ValueReader } from "./values";

/** Of the cells of one scale. */
interface Habit {
  readonly power: number;
  /** The text before and after the digits, for a positive number and a negative one. */
  readonly frames: readonly (readonly [head: string, tail: string])[];
  readonly fewestDecimals: number;
  readonly mostDecimals: number;
  readonly thousands: string;
  /** Where the marks between thousands go. India has one after every two digits beyond the first three. */
  readonly groups: RegExp;
  /** The length that zeros in front bring the whole digits to. */
  readonly width: number;
  /** As in the column's "1.5E+03". */
  readonly exponent?: string;
}

function frameOf(examples: readonly Dressed[]): [string, string] | undefined {
  const [frame] = commonest(examples.map(({ head, tail }) => `${head}\0${tail}`));
  return frame?.split("\0") as [string, string] | undefined;
}

function habitOf(examples: readonly Dressed[], power: number, mark: string): Habit {
  const unsigned = (text: string): string => text.replace(/[-−–+()]/, "");
  const negative = frameOf(examples.filter(({ isNegative }) => isNegative));
  const [head, tail] = frameOf(examples.filter(({ isNegative }) => !isNegative)) ??
    negative?.map(unsigned) ?? ["", ""];
  const mantissas = examples.map(({ digits }) => digits.replace(/e.*/i, "").split(mark));
  const decimals = mantissas.map((parts) => parts.at(1)?.length ?? 0).sort((a, b) => a - b);
  const isPadded =
    decimals[0] === decimals.at(-1) || mantissas.some((parts) => parts.at(1)?.endsWith("0"));
  const exponents = examples.flatMap(({ digits }) => /e.*/i.exec(digits) ?? []);
  return {
    power,
    frames: [[head, tail], negative ?? [unsigned(head).replace(/^\s*/, "$&-"), tail]],
    // Only a last zero shows that a column is padded; and then a few cells may still have been typed shorter.
    fewestDecimals: isPadded ? (decimals.at(decimals.length / 10) ?? 0) : 0,
    mostDecimals: decimals.at(-1) ?? 0,
    thousands: commonest(mantissas.flatMap(([whole]) => /\D/.exec(whole) ?? []))[0] ?? "",
    groups: mantissas.some(([whole]) => /,\d\d,/.test(whole))
      ? /\B(?=(\d\d)*\d{3}$)/g
      : /\B(?=(\d{3})+$)/g,
    width: mantissas.find(([whole]) => /^0\d+$/.test(whole))?.[0].length ?? 0,
    exponent: 2 * exponents.length > examples.length ? commonest(exponents)[0] : undefined,
  };
}

/** From the smallest scale up. */
function habitsOf(convention: Convention, mark: string): Habit[] {
  const read = convention.examples.flatMap((dressed) => {
    const bare = convention.bare(dressed);
    return bare ? [{ dressed, ...bare }] : [];
  });
  // A flag is about the value that it follows, and a new one has none. But "in" and "ppb" are units.
  const flagged = countOf(read, ({ isFlagged }) => isFlagged);
  const isUnit = flagged === read.length && read.every(({ dressed }) => dressed.suffix.length > 1);
  const examplesOf = (scale: number): Dressed[] =>
    read
      .filter(({ power, isFlagged }) => power === scale && (!isFlagged || flagged === read.length))
      .map(({ dressed, isFlagged }) =>
        isFlagged && !isUnit
          ? { ...dressed, tail: dressed.tail.replace(dressed.suffix, "") }
          : dressed,
      );
  const powers = [...new Set(read.map(({ power }) => power))].sort((a, b) => a - b);
  return (powers.length > 0 ? powers : [0]).map((power) => habitOf(examplesOf(power), power, mark));
}

/** With a decimal point, and no sign. */
function digitsOf(size: number, { power, fewestDecimals, mostDecimals, exponent }: Habit): string {
  const scaled = size / 10 ** power;
  if (exponent) {
    const [mantissa, sign, figures] = scaled
      .toExponential(Math.min(mostDecimals, 20))
      .split(/e([+-])/);
    const shown = sign === "+" && !/[+-]/.test(exponent) ? "" : sign;
    return (
      mantissa + exponent[0] + shown + figures.padStart(exponent.replace(/\D/g, "").length, "0")
    );
  }
  const shortest = String(power > 0 ? Number(scaled.toFixed(mostDecimals)) : scaled);
  if (shortest.includes("e")) return shortest;
  const [whole, fraction = ""] = shortest.split(".");
  return fraction === "" && fewestDecimals === 0
    ? whole
    : `${whole}.${fraction.padEnd(fewestDecimals, "0")}`;
}

export class Speller {
  readonly #habits = new Map<number, Habit[]>();

  constructor(private readonly reader: ValueReader) {}

  /** With the spaces that the column's cells have around them. */
  spell(field: number, value: number): string {
    const habit = this.#habitFor(field, value);
    const [head, tail] = habit.frames[value < 0 ? 1 : 0];
    const [whole, fraction] = digitsOf(Math.abs(value), habit).split(".") as [string, string?];
    const isGrouped = habit.thousands !== "" && /^\d+$/.test(whole);
    const grouped = isGrouped
      ? whole.replace(habit.groups, habit.thousands)
      : whole.padStart(habit.width, "0");
    return head + grouped + (fraction === undefined ? "" : this.#mark + fraction) + tail;
  }

  /** What the spelling reads back as: 1.23M has fewer digits than 1234567. */
  readonly nearest = (field: number, value: number): number => {
    const habit = this.#habitFor(field, value);
    if (habit.power === 0 && !habit.exponent) return value;
    const digits = digitsOf(Math.abs(value), habit);
    return Math.sign(value) * Number(habit.power > 0 ? `${digits}e${habit.power}` : digits);
  };

  get #mark(): string {
    return this.reader.numbers.decimal ?? ".";
  }

  #habitFor(field: number, value: number): Habit {
    const habits = this.#habits.get(field) ?? habitsOf(this.reader.conventionOf(field), this.#mark);
    this.#habits.set(field, habits);
    return habits.findLast(({ power }) => 10 ** power <= Math.abs(value)) ?? habits[0];
  }
}
