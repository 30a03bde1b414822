// Looks in the residual of the factor model for components that it lacks.
import {
  identity,
  pickRows,
  scaleColumns,
  scaleRows,
  sideBySide,
  sliceColumns,
} from "../../linalg/arrange";
import { leadingRightVectors } from "../../linalg/krylov";
import { Matrix } from "../../linalg/matrix";
import type { Random } from "../../linalg/random";
import { type Regression, type Residual } from "../../linalg/residual";
import type { Data } from "../../linalg/source";
import { allIndices, filled, reciprocals, roots, sum, tabulate } from "../../linalg/vector";
import { type Fit, remapped } from "./loadings";
import type { Start } from "./round";
import { residualOf } from "./rows";

/** In standard deviations. What is far off may be an error, or may be what is lacking. */
const BOUNDED = { clip: 2, reject: Infinity };

/** Beside a direction beyond the edge, those just short of it get a trial: pruning judges better. */
const BENEFIT = 0.8;

/** The residual of a robust fit is never quite white, and with enough rows that would pass for components. */
export const LEAST_MARGIN = 0.06;

/** Beyond so many complete rows, more show no further component. */
export const decisiveRows = (columns: number): number => columns / LEAST_MARGIN ** 2;

/** The fit with up to `most` more components: those that reach the edge of the noise's spectrum. */
export function widened(
  { model, scores, scales, posterior }: Start,
  data: Data,
  most: number,
  random: Random,
): Fit {
  const { rows, columns } = data;
  const deviations = model.noise.map(Math.sqrt);
  const byRows = residualOf({ model, scores }, data)
    .scaleLines(reciprocals(roots(scales)))
    .scalePositions(deviations.map((each) => 1 / each));
  const product = (residual: Residual, design: Matrix): Regression =>
    residual.regress({
      levels: { lines: filled(residual.lineCount, 1), positions: filled(residual.length, 1) },
      influence: BOUNDED,
      design,
    });

  // Each column gets the same energy, however many cells it has and however much they are fitted.
  const byColumns = byRows.turned();
  const { energy } = product(byColumns, new Matrix(rows, 0));
  const typical = sum(energy) / columns;
  const evening = energy.map((each) => 1 / Math.sqrt(Math.max(each, 0.1 * typical) || 1));
  const operator = {
    rows,
    columns,
    apply: (block: Matrix) => product(byRows, scaleRows(block, evening)).moments,
    applyTransposed: (block: Matrix) => scaleRows(product(byColumns, block).moments, evening),
  };
  const { values, right } = leadingRightVectors(operator, most, 2, random);
  // What the fit has left of the noise lies in fewer directions, and so is stronger in each.
  const live = sum(energy.map((each, j) => each * evening[j] ** 2));
  const spare = Math.max(1 - scores.columns / Math.min(rows, live), 1e-6);
  const chance = Math.max(Math.sqrt(live / rows), LEAST_MARGIN);
  const edge = (1 + BENEFIT * chance) / Math.sqrt(spare);
  if (!(values[0] > (1 + chance) / Math.sqrt(spare))) return { model, scores, posterior };
  const count = values.filter((value) => value > edge).length;

  const sizes = values.subarray(0, count).map((value) => Math.sqrt(value ** 2 - 0.5 * edge ** 2));
  const loadings = scaleRows(scaleColumns(sliceColumns(right, 0, count), sizes), deviations);
  const rank = scores.columns;
  const strength = (a: number): number =>
    sum(tabulate(columns, (j) => loadings.data[j * count + a] ** 2)) / columns;
  return {
    posterior: remapped(
      posterior,
      pickRows(identity(rank + count + 1), Uint32Array.of(...allIndices(rank), rank + count)),
    ),
    scores: sideBySide(scores, new Matrix(rows, count)),
    model: {
      ...model,
      loadings: sideBySide(model.loadings, loadings),
      strengths: tabulate(rank + count, (a) =>
        a < rank ? model.strengths[a] : strength(a - rank),
      ),
    },
  };
}
