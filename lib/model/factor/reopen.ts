// A column that rejects far more cells than the others may be broken. Or it may have closed too soon on
// a part of them, and shut out a group of rows or its own loud noise. Only a fresh start can tell.
import { pickRows, withRows } from "../../linalg/arrange";
import { asColumn } from "../../linalg/columns";
import { type Data, restrict } from "../../linalg/source";
import { allIndices, filled, indicesWhere, pick, sum } from "../../linalg/vector";
import { type FactorModel, pickColumns, withColumns } from "./model";
import type { Given } from "./noise";
import { type Learnt, round, type Start } from "./round";
import { sweepsOf } from "./sweeps";

/** In standard errors of a count, and of a likelihood's gain by chance. */
const PLAINLY = 5;
const TRIAL_ROUNDS = 6;

/** The fit with those columns replaced that do plainly better from wide noise; nothing if none does. */
export function reopened(fit: Learnt, data: Data, given: Given): Start | undefined {
  const { model, scores, scales } = fit;
  const { cells, trust } = fit.totals;
  const usual = 1 - sum(trust) / sum(cells);
  const crowded = indicesWhere(
    cells.length,
    (j) => cells[j] - trust[j] > usual * cells[j] + PLAINLY * Math.sqrt(usual * cells[j] + 1),
  );
  if (crowded.length === 0) return undefined;

  const part = restrict(data, allIndices(data.rows), crowded);
  const own = pickColumns(model, crowded);
  const tried = (start: FactorModel, rounds: number): Learnt => {
    const sweepAll = sweepsOf(part);
    let trial = round(sweepAll, { model: start, scores, scales }, given, "columns");
    for (let k = 1; k < rounds; k++) {
      trial = round(sweepAll, { model: trial.model, scores, scales }, given, "columns");
    }
    return trial;
  };
  const kept = tried(own, 1).totals.logDensity;
  const wide = tried(
    { ...own, noise: filled(crowded.length, 1), errorShares: filled(crowded.length, usual) },
    TRIAL_ROUNDS,
  );
  const better = indicesWhere(
    crowded.length,
    (k) =>
      wide.totals.logDensity[k] >
      kept[k] + PLAINLY * Math.sqrt(cells[crowded[k]] - trust[crowded[k]]),
  );
  if (better.length === 0) return undefined;

  const places = better.map((k) => crowded[k]);
  const mended = withColumns(
    model,
    (name) =>
      withRows(asColumn(model[name]), places, asColumn(pick(wide.model[name], better))).data,
  );
  return {
    model: {
      ...mended,
      loadings: withRows(model.loadings, places, pickRows(wide.model.loadings, better)),
    },
    scores,
    scales,
  };
}
