// Sweeps of the factor model: each row is regressed on the loadings, and each cell is judged by what
// the others predict for it. lib/model/factor says what is made of the results.
import { addon, flat, kernelTarget, type SweepArguments } from "./addon";
import { sliceRows, squaredRowNorms, transpose } from "./arrange";
import type { Forecast } from "./cells";
import type { Held } from "./held";
import { Matrix } from "./matrix";
import { threads } from "./threads";
import { largestSize, tabulate } from "./vector";
import { blockEntries, type Data, isSparse, type Span, spans } from "./source";
import { flatEntries } from "./sparse/compressed";

/** What the kernel knows of a column, in its order. Values are times `gain`, unless called raw. */
export const TRAITS = [
  "gain",
  "centre",
  "centreDoubt", // The variance of the centre.
  "noise", // The variance, in a row of scale 1, of a cell whose expected value has this `size`.
  "power", // The variance grows as this power of the size.
  "size",
  "leastSize", // Added to the squared ratio of sizes, so that no variance is zero.
  "floor", // A size is the distance from zero, of a value no lower than this;
  "ceiling", // or its distance from this, if that is less.
  "step", // Between whole numbers, if the column holds only those.
  "tail", // One over the degrees of freedom of a right cell's Student t.
  "rightDensity", // The share of right cells, times the peak of their density.
  "wrongDensity", // The same for wrong cells.
  "breadth", // The squared width of their Cauchy.
  "lowest", // Raw values, whose cells are counted.
  "highest",
  "tie", // The raw value that most of its cells hold, or NaN.
  "stuck", // A raw value that is read as a gap, or NaN.
  "informsRows", // 1 if its cells say how noisy their rows are.
] as const;

/** What a sweep adds up for a column. A `say` is a trust times the share of a variance that is noise. */
export const TOTALS = [
  "cells",
  "trust",
  "squares", // Σ trust · score², where the tail bounds the score.
  "fourthPowers",
  "say",
  "misfit", // Σ say · the squared error over its variance.
  "logSize", // Σ say · the logarithm of the size.
  "squaredLogSize",
  "logSizeMisfit",
  "logDensity",
  "onLowest",
  "onHighest",
  "negatedLowest", // These two are maxima over the trusted raw values.
  "highest",
] as const;
/** What it adds up for a row. */
export const ROW_TOTALS = ["cells", "trust", "squares"] as const;

export type Totals = Readonly<Record<(typeof TOTALS)[number], Float64Array>>;
export type RowTotals = Pick<Totals, (typeof ROW_TOTALS)[number]>;

export function byName<Name extends string>(
  a: Matrix,
  names: readonly Name[],
): Record<Name, Float64Array> {
  const named = {} as Record<Name, Float64Array>;
  const turned = transpose(a);
  for (const [k, name] of names.entries()) named[name] = turned.row(k);
  return named;
}

/** The reverse of `byName`. */
export const asColumns = (each: readonly Float64Array[]): Matrix =>
  new Matrix(
    each[0].length,
    each.length,
    tabulate(
      each.length * each[0].length,
      (at) => each[at % each.length][Math.floor(at / each.length)],
    ),
  );

const FIRST_MAXIMUM = TOTALS.indexOf("negatedLowest");

/** A block of rows must start at a multiple of this, for sums not to depend on the blocks. */
const PANEL_ROWS = 32;

/** Whole panels of rows that hold about so many entries; two at least, to share among threads. */
export const blockRows = (entries: number, columns: number): number =>
  PANEL_ROWS * Math.max(Math.floor(entries / columns / PANEL_ROWS), 2);

/** How well each column's loadings and centre are known. */
export interface Posterior {
  /** For each column, the triangle of their covariance, in units of its noise. */
  readonly inverses: Matrix;
  /** Takes (scores, 1) to the coordinates of those, which spares turning every one of them. */
  readonly toLearnt: Matrix;
}

/** The columns' side of a sweep, as plain data. */
export interface Columns {
  /** A row of `TRAITS` for each column. */
  readonly traits: Matrix;
  readonly loadings: Matrix;
  /** The variance of each loading. */
  readonly loadingDoubts: Matrix;
  /** Whether rows are regressed. Otherwise their scores are taken as known. */
  readonly regresses: boolean;
  /** For the rows that the loadings were learnt from. It takes the place of `loadingDoubts` in judging. */
  readonly posterior?: Posterior;
  /** Whether floats will do, for rows that are tame. They are twice as fast. */
  readonly allowsFloats?: boolean;
}

/** The rows' side. A sweep changes `scores` in place. */
export interface Rows {
  readonly scores: Matrix;
  /** What each row's variances are multiplied by. */
  readonly scales: Float64Array;
}

/** What the columns learn from. */
export interface Sums {
  /** For each column, the triangle of the normal equations of its loadings and centre. */
  readonly systems: Matrix;
  /** Their right-hand sides, for the data less the present centre. */
  readonly sides: Matrix;
  /** A row of `TOTALS` for each column. */
  readonly totals: Matrix;
  /** One row: the triangle of Σ E[(scores, 1)(scores, 1)ᵀ] / scale. */
  readonly scoreMoments: Matrix;
}

export const triangleSize = (order: number): number => (order * (order + 1)) / 2;

/** @param solved How many columns get normal equations: all, or none if only the totals are wanted. */
export function blankSums(columns: number, rank: number, solved = columns): Sums {
  const totals = new Matrix(columns, TOTALS.length);
  for (let at = 0; at < totals.data.length; at += TOTALS.length) {
    for (let k = FIRST_MAXIMUM; k < TOTALS.length; k++) totals.data[at + k] = -Infinity;
  }
  return {
    systems: new Matrix(solved, triangleSize(rank + 1)),
    sides: new Matrix(solved, rank + 1),
    totals,
    scoreMoments: new Matrix(1, triangleSize(rank + 1)),
  };
}

export function mergeTotals({ data, columns }: Matrix, more: Float64Array): void {
  for (let at = 0; at < data.length; at++) {
    data[at] = at % columns < FIRST_MAXIMUM ? data[at] + more[at] : Math.max(data[at], more[at]);
  }
}

/** Replaces each system, plus its ridges, with its inverse; and each side with the solution. */
export function invertSystems({ systems, sides }: Sums, ridges: Matrix): void {
  addon().invertSystems(
    kernelTarget(),
    threads(),
    ...flat(sides),
    ...flat(systems),
    ...flat(ridges),
  );
}

export const rowsWithin = ({ scores, scales }: Rows, start: number, end: number): Rows => ({
  scores: sliceRows(scores, start, end),
  scales: end - start === scales.length ? scales : scales.subarray(start, end),
});

/** Two cells that contradict each other would flip together for ever, if weights moved at once. */
export const INERTIA = 0.3;
/** But a cell that proves wrong must lose its say at once. */
export const MOST_LAG = 4;

/** In cells a component. */
const LONG_ROW = 32;

/** Zeros, with an item for each cell that is held. Those of a compressed matrix make one row. */
export const perCell = (data: Held): Matrix =>
  isSparse(data) ? new Matrix(1, data.entries.values.length) : new Matrix(data.rows, data.columns);

export interface Wanted {
  readonly forecast?: Forecast;
  readonly sums?: Sums;
}

/** What one call of the kernel does to each row. */
export interface Plan {
  /** Whether the weights are first found from the scores. */
  readonly weighs: boolean;
  readonly sweeps: number;
  /** Where the weights are kept from call to call, if they are. */
  readonly weights?: Matrix;
}

/** Beyond these, a row's squares could leave the range of a float. */
export const areTame = ({ scores, scales }: Rows): boolean =>
  largestSize(scales) < 1e8 && largestSize(squaredRowNorms(scores)) < 1e6;

export class Sweeper {
  constructor(readonly columns: Columns) {}

  /** Renews the scores and the weights. With `isFirst`, the weights start from the fit as it stands. */
  sweep(data: Held, rows: Rows, weights: Matrix, wanted: Wanted = {}, isFirst = false): RowTotals {
    return this.run(data, rows, { weighs: isFirst, sweeps: 1, weights }, wanted);
  }

  /** For rows whose weights were not kept: finds them again from the scores, and then sweeps. */
  resume(data: Held, rows: Rows, wanted: Wanted): RowTotals {
    // In a short row a wrong cell can pull the fit to itself, and only a sweep shows that.
    const isShort = isSparse(data) || data.columns < LONG_ROW * rows.scores.columns;
    const sweeps = this.columns.regresses && isShort ? 2 : 1;
    const weights = isSparse(data) ? perCell(data) : undefined;
    return this.run(data, rows, { weighs: true, sweeps, weights }, wanted);
  }

  protected run(data: Held, rows: Rows, plan: Plan, wanted: Wanted): RowTotals {
    const { traits, loadings, loadingDoubts, posterior, regresses, allowsFloats } = this.columns;
    const none = new Matrix(0, plan.weights?.columns ?? data.columns);
    const { expected = none, spreads = none } = wanted.forecast ?? {};
    const { systems, sides, totals, scoreMoments } = wanted.sums ?? blankSums(0, loadings.columns);
    const rowTotals = new Matrix(ROW_TOTALS.length, data.rows);
    const outputs = [rows.scores, plan.weights ?? none, rowTotals, expected, spreads];
    const rest: SweepArguments = [
      ...flat(traits),
      ...flat(loadings),
      ...flat(loadingDoubts),
      plan.weighs,
      plan.sweeps,
      regresses,
      ...flat(posterior?.toLearnt ?? new Matrix(0, loadings.columns + 1)),
      ...flat(posterior?.inverses ?? new Matrix(0, 0)),
      regresses ? INERTIA : 0,
      MOST_LAG,
      rows.scales,
      ...[...outputs, systems, sides, totals].flatMap(flat),
      scoreMoments.data,
    ];
    if (isSparse(data)) {
      addon().sweepEntries(kernelTarget(), threads(), ...flatEntries(data.entries), ...rest);
    } else {
      const inFloats = allowsFloats === true && areTame(rows);
      addon().sweep(kernelTarget(), threads(), inFloats, ...flat(data), ...rest);
    }
    return { cells: rowTotals.row(0), trust: rowTotals.row(1), squares: rowTotals.row(2) };
  }
}

/** The rows, in the blocks that a sweep takes. */
export const blocksOf = (data: Data): Generator<Span> =>
  spans(data.rows, blockRows(blockEntries(data), data.columns));
