// The edges of chance are reckoned from the numbers of rows and columns, so many empty ones would hide
// real structure. They are left out of the fit, but for one of each kind that stands for the others.
import { pickRows } from "../../linalg/arrange";
import { entryCount } from "../../linalg/source";
import { indicesWhere, pick } from "../../linalg/vector";
import { pickColumns } from "../../model/factor/model";
import { mapYields, type Steps } from "../../solver/driver";
import type { Warning } from "../../solver/warnings";
import type { Estimate } from "../estimate";
import type { DataOptions } from "../options";
import {
  AXES,
  type Axis,
  hasFeatures,
  hasGaps,
  type PerAxis,
  perAxis,
  type Problem,
  subproblem,
} from "../problem";
import { linksOf } from "./noisy-estimate";

/** Of the matrix. Fewer empty lines move the edges by little. */
const LEAST_OCCUPIED = 0.5;

interface Lines {
  readonly kept: Uint32Array;
  /** For each line, its place among those, or that of the empty line that stands for it. */
  readonly places: Uint32Array;
}

function occupiedLines({ observed }: Axis): Lines {
  const standIn = observed.indexOf(0);
  const kept = indicesWhere(observed.length, (i) => observed[i] > 0 || i === standIn);
  const places = new Uint32Array(observed.length).fill(kept.indexOf(standIn));
  kept.forEach((line, k) => (places[line] = k));
  return { kept, places };
}

function onAllLines(estimate: Estimate, { rows, columns }: PerAxis<Lines>): Estimate {
  const { noisy, noiseLevels } = estimate;
  const renumbered = (warning: Warning): Warning => {
    if (typeof warning === "string") return warning;
    const { kept } = warning.kind === "row" ? rows : columns;
    return { ...warning, indices: warning.indices.map((line) => kept[line]) };
  };
  const posterior = noisy?.rows.posterior;
  return {
    ...estimate,
    left: pickRows(estimate.left, rows.places),
    right: pickRows(estimate.right, columns.places),
    noiseLevels: {
      rows: pick(noiseLevels.rows, rows.places),
      columns: pick(noiseLevels.columns, columns.places),
    },
    columnScales: pick(estimate.columnScales, columns.places),
    warnings: estimate.warnings.map(renumbered),
    noisy: noisy && {
      model: {
        ...noisy.model,
        ...pickColumns(noisy.model, columns.places),
        limits: pickRows(noisy.model.limits, columns.places),
      },
      rows: {
        ...noisy.rows,
        scores: pickRows(noisy.rows.scores, rows.places),
        scales: pick(noisy.rows.scales, rows.places),
        posterior: posterior && {
          ...posterior,
          inverses: pickRows(posterior.inverses, columns.places),
        },
      },
    },
  };
}

/** Runs `fit` on the lines that have entries, if many have none. It is then told that the rows have no order. */
export function* onOccupiedLines<Options extends DataOptions>(
  problem: Problem,
  options: Options,
  fit: (problem: Problem, options: Options) => Steps<Estimate>,
): Steps<Estimate> {
  if (!hasGaps(problem) || hasFeatures(problem)) return yield* fit(problem, options);
  const lines = perAxis((axis) => occupiedLines(problem[axis]));
  const [rows, columns] = AXES.map((axis) => lines[axis].kept.length);
  if (rows * columns > LEAST_OCCUPIED * entryCount(problem.data)) {
    return yield* fit(problem, options);
  }

  const whole = (part: Estimate): Estimate => {
    const { noisy, ...estimate } = onAllLines(part, lines);
    if (!noisy) return estimate;
    const links = linksOf(noisy, problem.data, options.ordered);
    return { ...estimate, noisy: { ...noisy, model: { ...noisy.model, links } } };
  };
  const steps = fit(
    subproblem(
      problem,
      perAxis((axis) => lines[axis].kept),
    ),
    { ...options, ordered: false },
  );
  return whole(
    yield* mapYields(steps, (step) => ({ ...step, settleFor: () => whole(step.settleFor()) })),
  );
}
