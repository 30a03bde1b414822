// Where a value goes along an axis, and which values get ticks.
import { narrowNumber, shortNumber } from "./html";

export interface Scale {
  /** From 0 to 1. A value beyond the axis sits at its end. */
  place(value: number): number;
  readonly ticks: readonly (readonly [value: number, text: string])[];
}

function through(
  warp: (value: number) => number,
  [least, most]: readonly [number, number],
  ticks: readonly number[],
  format = narrowNumber,
): Scale {
  const span = warp(most) - warp(least) || 1;
  return {
    place: (value) => Math.min(Math.max((warp(value) - warp(least)) / span, 0), 1) || 0,
    ticks: ticks.map((tick) => [tick, format(tick)]),
  };
}

function multiples(step: number, least: number, most: number): number[] {
  const first = Math.ceil(least / step - 1e-9);
  const count = Math.floor(most / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 12) }, (_, k) => (first + k) * step);
}

export function linearScale(
  least: number,
  most: number,
  { whole = false, format }: { whole?: boolean; format?: (value: number) => string } = {},
): Scale {
  const rough = (most - least) / 6 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const ticks = multiples(whole ? Math.max(step, 1) : step, least, most);
  return through((value) => value, [least, most], ticks, format ?? (whole ? String : narrowNumber));
}

function decades(least: number, most: number): number[] {
  const [low, high] = [Math.log10(least), Math.log10(most)];
  return multiples(Math.ceil((high - low) / 6) || 1, low, high).map((power) => 10 ** power);
}

/** Over whole decades. */
export function logScale(values: readonly number[]): Scale {
  const powers = values.map(Math.log10).filter(Number.isFinite);
  if (powers.length === 0) return linearScale(0, 1);
  const least = 10 ** Math.floor(Math.min(...powers) - 0.1);
  const most = Math.min(10 ** Math.ceil(Math.max(...powers)), Number.MAX_VALUE);
  return through(Math.log10, [least, most], decades(least, most), (value) =>
    value >= 1e5 ? value.toExponential(0) : shortNumber(value),
  );
}

/** Linear while that leaves room for what lies below the cutoff; else logarithmic above it. */
export function distanceScale(cutoff: number, farthest: number): Scale {
  const most = Math.min(1.1 * Math.max(farthest, cutoff), Number.MAX_VALUE);
  if (most < 6 * cutoff) return linearScale(0, most);
  const beyond = (value: number): number => Math.log(value) - Math.log(cutoff);
  const warp = (value: number): number =>
    value > cutoff ? 1 + (2 * beyond(value)) / beyond(most) : value / cutoff;
  const ticks = decades(1.3 * cutoff, most);
  return through(warp, [0, most], [0, cutoff, ...ticks], (value) => shortNumber(value, 2));
}
