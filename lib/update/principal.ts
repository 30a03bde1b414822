// Updates a model of principal components. It learns from the ordinary rows alone, as its fit did.
import { RpcaError } from "../errors";
import { pickRows } from "../linalg/arrange";
import { countObserved } from "../linalg/entries";
import { Matrix } from "../linalg/matrix";
import { Random } from "../linalg/random";
import type { Data } from "../linalg/source";
import { indicesWhere } from "../linalg/vector";
import { assessed, projectRows } from "../model/assess";
import { DISTANCES } from "../model/memory";
import { inUnits, judgeRows, mender, partOf } from "../model/misfit";
import { rateRows } from "../model/oddness";
import { inLogarithms, logsFor } from "../model/preprocess";
import type { PrincipalData } from "../model/principal-format";
import { sampleSize } from "../subspace/limits";
import { runPcaJob } from "../subspace/run";
import { FAINTEST_HEARD } from "../subspace/trimmed/sample";
import { tailTest } from "../subspace/trimmed/trust";
import { type Live, withRowsAdded } from "./components";
import { withCutoffsReviewed } from "./cutoffs";
import { followingFactors } from "./landmarks";
import { inSteps, learnt } from "./learn";
import { faded, firstMemory, type Learner, rowsBehind, survival } from "./memory";
import { rowsToRefit, withStrangeHeld, released } from "./unrest";

export function readied(saved: PrincipalData): Live {
  const { oddness, anomalyCutoff = 1, method, center, noise } = saved;
  if (!oddness) {
    const why =
      method === "trimmed"
        ? "format 1 does not say how many rows it stands for, or which new ones to trust. Fit it again"
        : `the method ${method} cannot learn without its old rows. Fit it again with the default method`;
    throw new RpcaError("RPCA_INVALID_MODEL", `model: it cannot be updated, since ${why}`);
  }
  const sampled = Math.min(
    saved.rowCount ?? rowsBehind(oddness.factors),
    sampleSize(center.length, saved.fixedRank),
  );
  return {
    ...saved,
    oddness,
    anomalyCutoff,
    rowCount: undefined,
    memory: saved.memory ?? firstMemory(oddness.factors, sampled),
    scatter: saved.scatter ?? {
      rows: saved.rowCount ?? sampled,
      spareAxes: new Matrix(0, center.length),
      spareDeviations: new Float64Array(0),
      restDeviation: noise,
      distances: new Matrix(0, DISTANCES.length),
    },
  };
}

const learnerOf = ({ oddness, memory }: Live): Learner => ({ model: oddness.factors, memory });

function refitted(model: Live, data: Matrix): Live {
  const { fixedRank: rank, confidence, preprocess, standIns, scales } = model;
  const options = { rank, confidence, scale: scales.some((size) => size !== 1) };
  const fresh = runPcaJob({ data, options }, {}).model;
  return readied({
    ...model,
    ...fresh,
    preprocess,
    standIns,
    memory: undefined,
    scatter: undefined,
  });
}

function step(before: Live, block: Matrix, halfLife: number): Live {
  const { oddness, anomalyCutoff, scatter } = before;
  const observed = countObserved(block, "data").lines;
  const judged = rateRows(oddness, block, judgeRows(oddness, block, observed));
  const isInTail = tailTest(oddness, judged);
  const isOdd = (row: number): boolean =>
    judged.anomalyScores[row] > anomalyCutoff &&
    !(isInTail(row) && judged.apart[row] === 0 && judged.misfits[row] <= anomalyCutoff);
  const filled = indicesWhere(block.rows, (i) => observed[i] > 0);
  const older = faded(before.memory, survival(before.memory.rows, block.rows, halfLife));
  const memory = released(withStrangeHeld(older, block, filled, isOdd));
  const rows = scatter.rows * survival(scatter.rows, block.rows, halfLife);
  const model = { ...before, memory, scatter: { ...scatter, rows } };
  const afresh = rowsToRefit(memory, model.deviations.length, rows);
  if (afresh) return refitted(model, afresh);
  const ordinary = filled.filter((row) => !isOdd(row));
  if (ordinary.length === 0) return model;

  const [cells, own] = [pickRows(block, ordinary), partOf(judged, ordinary)];
  const taught = learnt(learnerOf(model), inUnits(oddness, cells, [0, cells.rows]), own, {
    floor: FAINTEST_HEARD,
  });
  const distances = assessed(model, projectRows(model, block, { judged }));
  const reviewed = withCutoffsReviewed(model, block, distances, judged.anomalyScores, ordinary);
  const added = withRowsAdded(reviewed, mender(oddness, cells, own)([0, cells.rows]));
  const { gains } = oddness.factors;
  return {
    ...added,
    // A column that has changed its level takes its centre along, or the step would pass for variance.
    center: added.center.map(
      (value, j) => value + ((taught.shifts?.[j] ?? 0) / gains[j]) * oddness.units[j],
    ),
    memory: taught.memory,
    oddness: followingFactors(oddness, {
      factors: taught.model,
      scores: own.scores,
      rows: taught.memory.rows,
      isReviewed: taught.review !== undefined,
      // The rows themselves seed it, so that a saved model goes on as it would have.
      random: new Random(Math.floor(1e9 * (own.misfits[0] % 1))),
    }),
  };
}

export function updatedComponents(
  saved: PrincipalData,
  given: Data,
  halfLife: number,
): PrincipalData {
  const start = readied(saved);
  const data = inLogarithms(given, logsFor(given, saved));
  countObserved(data, "data");
  return inSteps(start, data, learnerOf, (model, block) => step(model, block, halfLife));
}
