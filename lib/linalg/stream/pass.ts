// A pass as plain data. It can be cut into pieces along either side, and their totals add up.
import { addon, flat, kernelTarget } from "../addon";
import { sliceRows } from "../arrange";
import { Matrix } from "../matrix";
import { type Levels, type RegressionRequest, type Side, sliceSide } from "../residual";
import { type Span, spans } from "../source";
import {
  blankSums,
  blockRows,
  type Columns,
  mergeTotals,
  ROW_TOTALS,
  rowsWithin,
  type Sums,
  Sweeper,
} from "../sweep";
import { threads } from "../threads";

/** The methods of `Residual` say what each one computes. */
export type Question =
  /** With `isPartial`, other positions are still to be added, so nothing is solved yet. */
  | ({ readonly kind: "regress"; readonly isPartial?: boolean } & RegressionRequest)
  /** Over every position. Quantiles do not add up, so this one is cut only between lines. */
  | { readonly kind: "quantiles"; readonly fractions: Float64Array; readonly skipZeros: boolean }
  | { readonly kind: "tally"; readonly levels: Levels }
  /**
   * `Sweeper.resume`, with the rows' scales as their gains. A row is regressed whole, so this one
   * too is cut only between lines.
   */
  | ({ readonly kind: "sweep" } & Omit<Columns, "loadings">);

export type Pass = Question & {
  readonly lines: Side;
  readonly positions: Side;
  readonly linesAreRows: boolean;
};

/** Matrices with a row for each line, and with one for each position. `blankTotals` lists them. */
export interface Totals {
  readonly lines: readonly Matrix[];
  readonly positions: readonly Matrix[];
  /** Sums over the whole piece. */
  readonly overall?: Matrix;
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
    case "sweep": {
      const { rows: count, columns: rank } = pass.positions.factor;
      const { systems, sides, totals, scoreMoments } = blankSums(count, rank);
      const lines = [perLine(rank), ...ROW_TOTALS.map(() => perLine())];
      return { lines, positions: [systems, sides, totals], overall: scoreMoments };
    }
    case "tally":
      return { lines: [perLine()], positions: [new Matrix(pass.positions.gains.length, 1)] };
  }
}

export function passWithin(pass: Pass, { lines, positions }: Piece): Pass {
  const sides = {
    lines: sliceSide(pass.lines, ...lines),
    positions: sliceSide(pass.positions, ...positions),
  };
  if (pass.kind === "sweep") return { ...pass, ...sides };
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
  overall: totals.overall,
});

export function addTo(target: Matrix, values: Float64Array): void {
  for (let at = 0; at < values.length; at++) target.data[at] += values[at];
}

/** Adds the totals of a piece to its share of the whole's. */
export function addTotals(pass: Pass, share: Totals, piece: Totals): void {
  for (const side of ["lines", "positions"] as const) {
    for (const [at, sums] of share[side].entries()) {
      const hasMaxima = pass.kind === "sweep" && side === "positions" && at === 2;
      (hasMaxima ? mergeTotals : addTo)(sums, piece[side][at].data);
    }
  }
  if (share.overall && piece.overall) addTo(share.overall, piece.overall.data);
}

export const sumsIn = ({ positions: [systems, sides, totals], overall }: Totals): Sums => ({
  systems,
  sides,
  totals,
  scoreMoments: overall ?? new Matrix(1, systems.columns),
});

/** Runs a sweep a block of rows at a time. The totals do not depend on the size of the blocks. */
export function sweepInBlocks(
  pass: Pass & { kind: "sweep" },
  entries: number,
  read: (start: number, end: number) => Matrix,
): Totals {
  const { lines, positions } = pass;
  const totals = blankTotals(pass);
  const [scores, ...rowTotals] = totals.lines;
  scores.data.set(lines.factor.data);
  const sweeper = new Sweeper({ ...pass, loadings: positions.factor });
  for (const [start, end] of spans(scores.rows, blockRows(entries, positions.factor.rows))) {
    const rows = rowsWithin({ scores, scales: lines.gains }, start, end);
    const found = sweeper.resume(read(start, end), rows, { sums: sumsIn(totals) });
    for (const [k, name] of ROW_TOTALS.entries()) rowTotals[k].data.set(found[name], start);
  }
  return totals;
}

/** Replaces the moments of each line with its least-squares coefficients. */
export function solveSystems(moments: Matrix, systems: Matrix): void {
  if (systems.columns === 0) return;
  addon().solveSystems(kernelTarget(), threads(), ...flat(moments), ...flat(systems));
}
