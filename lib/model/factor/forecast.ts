// The factor model as a judge of cells. Fitted rows and new ones go through the same code.
import { copy, sliceRows } from "../../linalg/arrange";
import { blankForecast, type Forecast } from "../../linalg/cells";
import type { Matrix } from "../../linalg/matrix";
import { blockEntries, type Data, doublesOf, isSource, rowsABlock } from "../../linalg/source";
import { studentSize } from "../../linalg/statistics";
import { blockRows, type Columns, type Rows, rowsWithin, Sweeper } from "../../linalg/sweep";
import type { Judge, ReadRows } from "../judge";
import { columnsOf, type FactorModel, type NoisyModel, widthsOf } from "./model";
import { MARGIN, withOrder } from "./order";
import { lostRows } from "./rows";

/** Of the stretch of rows that stands for the whole. */
const STRETCH_ENTRIES = 1 << 18;

/** A sweep of fewer rows than this costs as much. */
const FEWEST_ROWS = 16;

/** Features may have given these rows their scores, and the model may have learnt from them. */
export type JudgedRows = Rows & Pick<Columns, "regresses" | "posterior">;

/** What each cell's own row says of it, for a block that begins at the row `start`. */
function forecaster(
  model: FactorModel,
  rows: JudgedRows,
): (block: Matrix, start: number) => Forecast {
  const { regresses, posterior } = rows;
  const usual = model.noise.map((variance, j) => Math.sqrt(variance) / model.gains[j]);
  let sweeper: Sweeper | undefined;
  return (block, start) => {
    sweeper ??= new Sweeper(columnsOf(model, { regresses, posterior }));
    const own = rowsWithin(rows, start, start + block.rows);
    const forecast = blankForecast(block);
    const totals = sweeper.resume(block, { ...own, scores: copy(own.scores) }, { forecast });
    // Its own scale, and the doubt about its scores, would excuse every error in such a row.
    for (const i of lostRows(model, own, totals)) forecast.spreads.row(i).set(usual);
    return forecast;
  };
}

/** Some consecutive rows from the middle of the data, and their forecast. */
export function stretchOf(model: FactorModel, data: Data, rows: JudgedRows): [Matrix, Forecast] {
  const count = Math.min(data.rows, blockRows(STRETCH_ENTRIES, data.columns));
  const start = Math.floor((data.rows - count) / 2);
  const block = doublesOf(data, start, start + count);
  return [block, forecaster(model, rows)(block, start)];
}

/** A quantile is slow to find, so tails that differ by less than anyone could tell share one. */
function halfWidthsOf(tails: Float64Array, level: number): Float64Array {
  const known = new Map<number, number>();
  return tails.map((tail) => {
    const freedom = Number((1 / tail).toPrecision(2));
    const size = known.get(freedom) ?? studentSize(level, freedom);
    known.set(freedom, size);
    return size;
  });
}

export function factorJudge(model: NoisyModel, rows: JudgedRows): Judge {
  const { tails, limits, links, stuck } = model;
  const byRow = forecaster(model, rows);
  const forecast = (read: ReadRows, start: number, end: number): Forecast => {
    if (!links) return byRow(read(start, end), start);
    const first = Math.max(start - MARGIN, 0);
    const block = read(first, Math.min(end + MARGIN, rows.scales.length));
    const { expected, spreads } = withOrder(block, byRow(block, first), links);
    const own = (each: Matrix): Matrix => sliceRows(each, start - first, end - first);
    return { expected: own(expected), spreads: own(spreads) };
  };
  return {
    standards: { widths: widthsOf(model), limits, stuck },
    // Few rows would leave lanes idle, or be mostly margin; but a file has a budget to keep.
    blockRows: (data) =>
      isSource(data) && !links
        ? Math.max(rowsABlock(data), FEWEST_ROWS)
        : blockRows(blockEntries(data), data.columns),
    forecast,
    halfWidths: (level) => halfWidthsOf(tails, level),
  };
}
