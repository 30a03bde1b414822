// A pass as plain data. It can be cut into pieces along either side, and their totals add up.
import { addon, flat, kernelTarget } from "../addon";
import { sliceRows } from "../arrange";
import { Matrix } from "../matrix";
import { type Levels, type RegressionRequest, type Side, sliceSide } from "../residual";
import type { Span } from "../source";
import { threads } from "../threads";

/** The methods of `Residual` say what each one computes. */
export type Question =
  /** With `isPartial`, other positions are still to be added, so nothing is solved yet. */
  | ({ readonly kind: "regress"; readonly isPartial?: boolean } & RegressionRequest)
  /** Over every position. Quantiles do not add up, so this one is cut only between lines. */
  | { readonly kind: "quantiles"; readonly fractions: Float64Array; readonly skipZeros: boolean }
  | { readonly kind: "tally"; readonly levels: Levels };

export type Pass = Question & {
  readonly lines: Side;
  readonly positions: Side;
  readonly linesAreRows: boolean;
};

/** Matrices with a row for each line, and with one for each position. `blankTotals` lists them. */
export interface Totals {
  readonly lines: readonly Matrix[];
  readonly positions: readonly Matrix[];
}

/** Which part of a pass. */
export interface Piece {
  readonly lines: Span;
  readonly positions: Span;
}

/** How many numbers hold the normal equations of one line, beside its moments. */
export const systemSize = (pass: Pass): number =>
  pass.kind === "regress" && pass.solve ? (pass.design.columns * (pass.design.columns + 1)) / 2 : 0;

export function blankTotals(pass: Pass): Totals {
  const perLine = (width = 1): Matrix => new Matrix(pass.lines.gains.length, width);
  switch (pass.kind) {
    case "regress": {
      const [moments, weight, energy] = [perLine(pass.design.columns), perLine(), perLine()];
      const systems = perLine(pass.isPartial ? systemSize(pass) : 0);
      return { lines: [moments, weight, energy, systems], positions: [] };
    }
    case "quantiles":
      return { lines: [perLine()], positions: [] };
    case "tally":
      return { lines: [perLine()], positions: [new Matrix(pass.positions.gains.length, 1)] };
  }
}

export function passWithin(pass: Pass, { lines, positions }: Piece): Pass {
  const sides = {
    lines: sliceSide(pass.lines, ...lines),
    positions: sliceSide(pass.positions, ...positions),
  };
  if (pass.kind === "quantiles") {
    return { ...pass, ...sides, fractions: pass.fractions.subarray(...lines) };
  }
  const levels = {
    lines: pass.levels.lines.subarray(...lines),
    positions: pass.levels.positions.subarray(...positions),
  };
  if (pass.kind === "tally") return { ...pass, ...sides, levels };
  const design = sliceRows(pass.design, ...positions);
  return { ...pass, ...sides, levels, design, weights: pass.weights?.subarray(...positions) };
}

/** Views, not copies. */
export const totalsWithin = (totals: Totals, piece: Piece): Totals => ({
  lines: totals.lines.map((each) => sliceRows(each, ...piece.lines)),
  positions: totals.positions.map((each) => sliceRows(each, ...piece.positions)),
});

export function addTo(target: Matrix, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) target.data[at] += values[at];
}

/** Replaces the moments of each line with its least-squares coefficients. */
export function solveSystems(moments: Matrix, systems: Matrix): void {
  if (systems.columns === 0) return;
  addon().solveSystems(kernelTarget(), threads(), ...flat(moments), ...flat(systems));
}
