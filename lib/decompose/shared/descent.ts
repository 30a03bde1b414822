// Gradient descent on balanced factors, L = X P Qᵀ Yᵀ, with S from the row-and-column estimator.
import { add, scaleColumns, squaredRowNorms } from "../../linalg/arrange";
import { svd } from "../../linalg/dense";
import { distance, zeroSvd } from "../../linalg/low-rank";
import { PartialSvd } from "../../linalg/partial-svd";
import { median } from "../../linalg/statistics";
import { dot, largestSize } from "../../linalg/vector";
import { boundRows } from "../../solver/dykstra";
import { StepSearch } from "../../solver/line-search";
import { type Estimate, hasConverged } from "../estimate";
import { dimension, perAxis, type Problem, residualAlong } from "../problem";
import { cleaned, expand, fromCore, inCore, noFit } from "./core";
import {
  costAndGradient,
  costOf,
  type Factors,
  fitOf,
  preconditioned,
  residualOf,
} from "./factors";
import type { Judge } from "./judge";
import type { Stage } from "./pilot";
import { sparseEstimator } from "./sparse-estimator";

export interface Descent {
  readonly rank: number;
  /** The share of each line that the sparse estimator takes, at the start and afterwards. */
  readonly firstShare: number;
  readonly share: number;
  /** The weight of ‖PᵀP − QᵀQ‖² in the cost. */
  readonly balance: number;
  readonly projection: boolean;
  readonly incoherence?: number;
}

type Projection = (factors: Factors) => Factors;

/** Progress is judged over this many steps, since a single one can be short by chance. */
const WINDOW = 10;
/** After this many steps with no fall in the residuals, the factors are only drifting. */
const PATIENCE = 60;
/** The share of the entries still kept that a wider estimator takes as well. */
const WIDENING = 0.1;
const ROUNDS_A_STAGE = 6;

/** Balanced factors of M − S, with S estimated afresh before each of the given ranks. */
function initialise(
  problem: Problem,
  judge: Judge,
  share: number,
  ranks: readonly number[],
): Factors {
  const leading = new PartialSvd(judge.task.random);
  let core = zeroSvd(dimension(problem.rows), dimension(problem.columns));
  for (const rank of ranks) {
    const fit = expand(problem, core);
    const thresholding = sparseEstimator(residualAlong("rows", problem, fit), share);
    core = leading.leading(inCore(problem, cleaned(problem, fit, thresholding)), rank);
  }
  const roots = core.values.map(Math.sqrt);
  return { rows: scaleColumns(core.left, roots), columns: scaleColumns(core.right, roots) };
}

/** Rising ranks, a few rounds at each, so that strong directions are in place before weak ones are sought. */
function stagesTo(rank: number): number[] {
  const earlier = rank > 1 ? stagesTo(Math.floor(0.8 * rank)) : [];
  return [...earlier, ...Array<number>(ROUNDS_A_STAGE).fill(rank)];
}

/** The projection onto factors whose rows are no longer than √(2μr / m) ‖P₀‖₂. */
function projector(problem: Problem, start: Factors, { rank, incoherence }: Descent): Projection {
  const radii = perAxis((axis) => {
    const { left, values } = svd(fromCore(problem[axis], start[axis]));
    // The start has lost its largest entries to S, and looks more incoherent than L is.
    const measured = 4 * largestSize(squaredRowNorms(left));
    return (
      Math.sqrt(2 * (incoherence === undefined ? measured : (incoherence * rank) / left.rows)) *
      values[0]
    );
  });
  return (factors) => perAxis((axis) => boundRows(factors[axis], radii[axis], problem[axis].basis));
}

function* converge(
  problem: Problem,
  judge: Judge,
  start: Factors,
  settings: Descent,
  project: Projection,
): Stage<Factors> {
  const { rank, share, balance } = settings;
  const search = new StepSearch();
  let best = { scale: Infinity, step: 0 };
  let checkpoint = fitOf(problem, start);
  for (let step = 1, factors = start; ; step++) {
    const from = factors;
    const byRows = residualOf(problem, from);
    const thresholding = sparseEstimator(byRows, share);
    // When every cut is this small, the fit matches all the entries that S does not take.
    const { lines, positions } = thresholding.levels;
    if (Math.max(largestSize(lines), largestSize(positions)) < 0.01 * judge.tolerance) return from;
    const { cost, gradient } = costAndGradient(problem, from, byRows, thresholding, balance);
    const direction = preconditioned(from, gradient);
    const slope =
      dot(gradient.rows.data, direction.rows.data) +
      dot(gradient.columns.data, direction.columns.data);
    const moved = search.next(
      cost,
      slope,
      (size) => perAxis((axis) => add(from[axis], direction[axis], -size)),
      (point) => costOf(problem, point, thresholding, balance),
    );
    const next = (factors = moved ? project(moved) : from);
    yield judge.step(rank, median(lines), () => fitOf(problem, next));

    if (!moved) return next;
    if (step % WINDOW !== 0) continue;
    const fit = fitOf(problem, next);
    const scale = judge.scaleOf(fit);
    if (scale < 0.98 * best.scale) best = { scale, step };
    if (
      step - best.step >= PATIENCE ||
      judge.isSmall(distance(checkpoint, fit) / WINDOW, rank, scale)
    ) {
      return next;
    }
    checkpoint = fit;
  }
}

function* descendFrom(
  problem: Problem,
  judge: Judge,
  start: Factors,
  settings: Descent,
): Stage<Estimate> {
  const project: Projection = settings.projection
    ? projector(problem, start, settings)
    : (factors) => factors;
  const factors = yield* converge(problem, judge, project(start), settings, project);
  return yield* judge.conclude(fitOf(problem, factors));
}

export function* descend(problem: Problem, judge: Judge, settings: Descent): Stage<Estimate> {
  const { rank, firstShare } = settings;
  if (rank === 0) return yield* judge.conclude(noFit(problem));
  const published = yield* descendFrom(
    problem,
    judge,
    initialise(problem, judge, firstShare, [rank]),
    settings,
  );

  if (published.stopReason !== "stalled" && published.stopReason !== "unrecovered") {
    return published;
  }

  // One line with more errors than the share holds the whole fit back, and the published start
  // misses weak directions. A wider estimator mends the first, and a start in stages the second.
  const widened = (times: number): number => 1 - (1 - settings.share) * (1 - WIDENING) ** times;
  const restarts: [share: number, ranks: number[]][] = [
    [widened(1), [rank]],
    [widened(1), stagesTo(rank)],
    [widened(2), [rank]],
  ];
  for (const [share, ranks] of restarts) {
    const start = initialise(problem, judge, firstShare, ranks);
    const again = yield* descendFrom(problem, judge, start, { ...settings, share });
    if (hasConverged(again)) return again;
  }
  return published;
}
