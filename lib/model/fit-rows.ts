// Fits new rows to a model's columns, robustly and each on its own.
import { scaleRows } from "../linalg/arrange";
import { countObserved } from "../linalg/entries";
import { Matrix, type Values } from "../linalg/matrix";
import { Residual } from "../linalg/residual";
import { type Data, isSource, rowsOf, spans } from "../linalg/source";
import { median } from "../linalg/statistics";
import { products, reciprocals, tabulate } from "../linalg/vector";
import { CLIPPING, KEPT_VARIANCE, REJECTING } from "../solver/influence";
import { descend, type Lines, perLine, scalesOf, warmUp, withFactor } from "../solver/line-fit";
import { rescue, withLooseRefitted } from "../solver/rescue";
import { isBadRow, lineBudget, MEDIAN, scaleError } from "../solver/scale";
import { balancedGains } from "../solver/units";
import type { ModelData } from "./format";

/** A row's own scale replaces the model's when they differ by this many standard errors. */
const DISTINCT = 3;
/** Enough rows to share among threads. More would only fall out of the cache. */
const MOST_BLOCK_ROWS = 1024;

export interface RowFit {
  /** The low-rank part is left · columnFactorᵀ. */
  readonly left: Matrix;
  /** The noise of each row, as a multiple of the model's `columnNoise`. */
  readonly noise: Float64Array;
  /** The robust size of each row's residuals, as a multiple of what the model expects. */
  readonly misfit: Float64Array;
}

/** A median is inflated by the outliers, so it only picks the residuals to average. */
function noiseOf(lines: Lines): Float64Array {
  const { residual } = lines;
  const medians = scalesOf(lines, MEDIAN);
  const design = new Matrix(residual.length, 0);
  const { energy, weight } = residual.regress({
    levels: perLine(residual, medians),
    influence: REJECTING,
    design,
  });
  return tabulate(medians.length, (i) =>
    weight[i] > residual.rank
      ? Math.sqrt(energy[i] / (weight[i] - residual.rank) / KEPT_VARIANCE)
      : medians[i],
  );
}

type Columns = Pick<
  ModelData,
  "columnFactor" | "columnNoise" | "columnScales" | "noise" | "precision" | "rowNoiseSpread"
>;

/** A factor whose columns have this noise, in every row. */
export const againstNoise = (columnFactor: Matrix, columnNoise: Float64Array): Columns => ({
  columnFactor,
  columnNoise,
  columnScales: columnNoise,
  noise: 1,
  precision: 1e-14,
  rowNoiseSpread: 1,
});

/** `observed` and `gains` have an item for each row. */
function fitBlock(
  model: Columns,
  data: Matrix<Values>,
  observed: Float64Array,
  gains: Float64Array,
): RowFit {
  const { columnFactor, columnNoise, precision } = model;
  const rank = columnFactor.columns;
  const columnGains = reciprocals(model.columnScales);

  // From here on every row has size 1, and `usual` is the model's noise in those units.
  const noiseAtUnitGain = median(products(columnNoise, columnGains));
  const usual = tabulate(data.rows, (i) => noiseAtUnitGain * gains[i]);
  const expected = tabulate(data.rows, (i) =>
    model.noise > 0 ? Math.max(usual[i], precision) : precision,
  );
  const budget = lineBudget(observed, rank);
  const start: Lines = {
    residual: new Residual(
      data,
      { gains, factor: new Matrix(data.rows, rank) },
      { gains: columnGains, factor: scaleRows(columnFactor, columnGains) },
    ),
    observed,
    // A long row can be trusted to show that it is quieter than usual.
    noise: tabulate(data.rows, (i) => (scaleError(budget, i) < 0.15 ? precision : expected[i])),
    floor: 1e-4 * precision,
  };

  const rough = descend(warmUp(start), MEDIAN, CLIPPING);
  const fine = descend(rough, MEDIAN, REJECTING);
  const { factor, rescued } = rescue(withLooseRefitted({ ...fine, noise: expected }));
  const own = noiseOf(withFactor(start, factor));
  const misfit = tabulate(data.rows, (i) => own[i] / expected[i] || 0);
  for (const row of rescued) misfit[row] = Math.min(misfit[row], 1);
  const noise = tabulate(data.rows, (i) => {
    const error = scaleError(budget, i);
    const isDistinct =
      Math.abs(Math.log(misfit[i])) > DISTINCT * error && (misfit[i] > 1 || error < 0.15);
    const keepsOwn = isDistinct && !isBadRow(own[i], misfit[i] / model.rowNoiseSpread);
    return (
      Math.max(expected[i] * (keepsOwn ? misfit[i] * Math.exp(error ** 2) : 1), precision) /
      usual[i]
    );
  });
  return { left: scaleRows(factor, reciprocals(gains)), noise, misfit };
}

export function fitRows(model: Columns, data: Data): RowFit {
  const observed = countObserved(data, "data").lines;
  const inUnits = Residual.of(data).withPositions({ gains: reciprocals(model.columnScales) });
  const gains = balancedGains(inUnits, observed);
  if (!isSource(data)) return fitBlock(model, data, observed, gains);

  // A row takes many steps, so each block is finished while it is in memory.
  const rank = model.columnFactor.columns;
  const left = new Matrix(data.rows, rank);
  const [noise, misfit] = [new Float64Array(data.rows), new Float64Array(data.rows)];
  const blockRows = Math.min(data.copyLimit / 2 / data.columns, MOST_BLOCK_ROWS);
  for (const [start, end] of spans(data.rows, blockRows)) {
    const rows = rowsOf(data, start, end);
    const fit = fitBlock(model, rows, observed.subarray(start, end), gains.subarray(start, end));
    left.data.set(fit.left.data, start * rank);
    noise.set(fit.noise, start);
    misfit.set(fit.misfit, start);
  }
  return { left, noise, misfit };
}
