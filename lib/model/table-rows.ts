// Judges the rows of a table by a saved decomposition.
import { countObserved } from "../linalg/entries";
import type { Matrix } from "../linalg/matrix";
import { remembered } from "../linalg/remember";
import { type Data, doublesOf } from "../linalg/source";
import { rowsWithin } from "../linalg/sweep";
import {
  factorJudge,
  factorYardstick,
  forecastOf,
  type JudgedRows,
  stretchOf,
} from "./factor/forecast";
import { inferRows } from "./factor/infer";
import type { NoisyModel } from "./factor/model";
import { areLinksBorneOut, follows } from "./factor/order";
import { recalled } from "./factor/past";
import { leftFactor } from "./factor/rows";
import { fitRows } from "./fit-rows";
import type { ModelData } from "./format";
import { type Judge, plainJudge, plainYardstick, type Yardstick } from "./judge";

/** Fewer rows cannot show whether they are in order. */
const FEWEST_IN_ORDER = 8;

export interface JudgedTable {
  /** The low-rank part is left · columnFactorᵀ. */
  readonly left: Matrix;
  /** The size of each row's residuals, its errors aside, as a multiple of what the model expects. */
  readonly misfit: Float64Array;
  readonly judge: () => Judge;
}

const pastOf = remembered(({ noisy, past }: ModelData) => noisy && past && recalled(noisy, past));

/** New rows may come in any order, whatever the fitted ones did, and need not follow them. */
function judgeOf(model: ModelData, noisy: NoisyModel, data: Data, rows: JudgedRows): Judge {
  const { links } = noisy;
  if (!links) return factorJudge(noisy, rows);
  const first = doublesOf(data, 0, 1);
  const next = {
    data: first,
    forecast: forecastOf(noisy, first, { ...rows, ...rowsWithin(rows, 0, 1) }),
  };
  const past = pastOf(model);
  const goesOn = past !== undefined && follows(past, next, links);
  const isOrdered =
    (goesOn && data.rows < FEWEST_IN_ORDER) ||
    areLinksBorneOut(...stretchOf(noisy, data, rows), links);
  return isOrdered
    ? factorJudge(noisy, rows, goesOn ? past : undefined)
    : factorJudge({ ...noisy, links: undefined }, rows);
}

/** `data` is in the fit's units. */
export function fitTableRows(model: ModelData, data: Data): JudgedTable {
  const { columnFactor, columnNoise, noisy } = model;
  if (!noisy) {
    const { left, noise, misfit } = fitRows(model, data);
    const levels = { lines: noise, positions: columnNoise };
    return { left, misfit, judge: () => plainJudge(left, columnFactor, levels) };
  }
  const observed = countObserved(data, "data").lines;
  const { scores, scales, misfit } = inferRows(noisy, data, observed);
  const rows = { scores, scales, regresses: true };
  return {
    left: leftFactor(noisy, scores, observed),
    misfit,
    judge: () => judgeOf(model, noisy, data, rows),
  };
}

export const standardsOf = ({ noisy, columnNoise }: ModelData): Yardstick =>
  noisy ? factorYardstick(noisy) : plainYardstick(columnNoise.length);
