// The scores and scales of new rows. No row's result depends on the others.
import { copyRow, pickRows } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { Matrix } from "../../linalg/matrix";
import { plainSide, Residual } from "../../linalg/residual";
import { type Data, doublesOf } from "../../linalg/source";
import { blocksOf, type Rows, type RowTotals, Sweeper } from "../../linalg/sweep";
import { allIndices, filled, indicesWhere, pick, reciprocals, sum } from "../../linalg/vector";
import { lineBudget, lineScales, MEDIAN } from "../../solver/scale";
import { columnsOf, type FactorModel } from "./model";
import { rowScales } from "./noise";
import { withStraysRefitted } from "./strays";

/** A row is done when a sweep changes its scale, and its trust in a cell, by less than this share. */
const SETTLED = 0.01;
const MOST_SWEEPS = 50;

export interface Inferred extends Rows {
  /** The size of each row's residuals, its errors aside, as a multiple of what the model expects. */
  readonly misfit: Float64Array;
  /** How many of its cells are right. */
  readonly trust: Float64Array;
}

/** A row starts with the scale that it would have if nothing explained it. */
function coldStart(
  { gains, centres, noise, strengths }: FactorModel,
  data: Matrix,
  observed: Float64Array,
): Rows {
  const precisions = reciprocals(noise);
  const offCentre = new Residual(data, plainSide(asColumn(filled(data.rows, 1))), {
    gains,
    factor: asColumn(centres),
  });
  const sizes = lineScales(
    offCentre.scalePositions(precisions.map(Math.sqrt)),
    lineBudget(observed, 0),
    MEDIAN,
  );
  const usual = Math.max(sum(precisions) / precisions.length, 1);
  return {
    scores: new Matrix(data.rows, strengths.length),
    scales: sizes.map((size) => Math.max(size ** 2 || 0, usual)),
  };
}

/** Sweeps each of the `open` rows until it settles. It changes `rows` and `totals` in place. */
function settle(
  model: FactorModel,
  sweeper: Sweeper,
  data: Matrix,
  rows: Inferred,
  totals: RowTotals,
  first: Uint32Array,
): void {
  let open = first;
  const openRows = (): Rows => ({
    scores: pickRows(rows.scores, open),
    scales: pick(rows.scales, open),
  });
  let cells = pickRows(data, open);
  let weights = sweeper.weigh(cells, openRows());
  for (let sweep = 0; sweep < MOST_SWEEPS && open.length > 0; sweep++) {
    const [own, lines] = [openRows(), open];
    const found = sweeper.sweep(cells, own, weights);
    const scales = rowScales(found, own.scales, model);
    const moving = indicesWhere(
      lines.length,
      (k) =>
        Math.max(
          Math.abs(scales[k] / own.scales[k] - 1),
          Math.abs(found.trust[k] - totals.trust[lines[k]]) / found.cells[k],
        ) > SETTLED,
    );
    lines.forEach((i, k) => {
      copyRow(own.scores, k, rows.scores, i);
      rows.scales[i] = scales[k];
      rows.misfit[i] =
        Math.sqrt((own.scales[k] * found.squares[k]) / found.trust[k] / model.usualSquare) || 0;
      [totals.cells[i], totals.trust[i]] = [found.cells[k], found.trust[k]];
    });
    [cells, weights, open] = [
      pickRows(cells, moving),
      pickRows(weights, moving),
      moving.map((k) => lines[k]),
    ];
  }
}

/** `observed` counts each row's entries. */
export function inferRows(model: FactorModel, data: Data, observed: Float64Array): Inferred {
  const sweeper = new Sweeper(columnsOf(model, { regresses: true }));
  const rank = model.strengths.length;
  const [scales, misfit, trust] = [0, 1, 2].map(() => new Float64Array(data.rows));
  const scores = new Matrix(data.rows, rank);
  for (const [start, end] of blocksOf(data)) {
    const block = doublesOf(data, start, end);
    const blank = (): Float64Array => new Float64Array(block.rows);
    const totals = { cells: blank(), trust: trust.subarray(start, end), squares: blank() };
    const first = {
      ...coldStart(model, block, observed.subarray(start, end)),
      misfit: misfit.subarray(start, end),
      trust: totals.trust,
    };
    settle(model, sweeper, block, first, totals, allIndices(block.rows));
    const { rescued, ...refitted } = withStraysRefitted(model, block, first, totals);
    settle(model, sweeper, block, { ...first, ...refitted }, totals, rescued);
    scores.data.set(refitted.scores.data, start * rank);
    scales.set(refitted.scales, start);
  }
  return { scores, scales, misfit, trust };
}
