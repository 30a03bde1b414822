// Principal component pursuit, min ‖W‖* + λ‖S‖₁ subject to M = X W Yᵀ + S on the entries present, by
// the inexact augmented Lagrangian method of Lin, Chen and Ma (2010). With features it is PCPF, of
// Chiang, Hsieh and Dhillon (2016).
import { denseOperator } from "../linalg/krylov";
import { distance } from "../linalg/low-rank";
import { Matrix } from "../linalg/matrix";
import { PartialSvd } from "../linalg/partial-svd";
import { sum } from "../linalg/vector";
import type { Steps } from "../solver/driver";
import type { Estimate } from "./estimate";
import type { PcpfOptions, PcpOptions } from "./options";
import { largestRank, observedShare, type Problem, residualAlong } from "./problem";
import { expand, inCore, noFit } from "./shared/core";
import { Judge } from "./shared/judge";

/** ρ: the penalty μ grows by this factor a step, for complete data. */
const GROWTH = 1.5;
/** In multiples of a typical entry. Larger ones would only delay the start. */
const LARGEST_ENTRY = 1e3;

/** The usual λ; but with a side shorter than 9, that would rather put a clean matrix into S. */
function defaultLambda(problem: Problem): number {
  const { rows, columns } = problem.data;
  return (
    Math.max(1 / Math.sqrt(Math.max(rows, columns)), 3 / Math.sqrt(rows * columns)) /
    Math.sqrt(observedShare(problem))
  );
}

export function* pcp(problem: Problem, options: PcpOptions | PcpfOptions): Steps<Estimate> {
  const { rows, columns } = problem.data;
  const density = observedShare(problem);
  const { lambda = defaultLambda(problem), rank = largestRank(problem) } = options;
  // Missing entries are filled in a little at each step, so the penalty has to wait for them.
  const growth = 1 + (GROWTH - 1) * density ** 2;
  const judge = new Judge(problem, options);
  const shrinker = new PartialSvd(judge.task.random);

  // target = M − S + dual / μ is the only dense state: the dual is μ (target − L).
  const target = new Matrix(rows, columns);
  const core = inCore(problem, denseOperator(target));
  let fit = noFit(problem);
  residualAlong("columns", problem, fit).relax(target, 0, LARGEST_ENTRY);
  let penalty =
    1.25 / (new PartialSvd(judge.task.random).leading(denseOperator(target), 1).values[0] || 1);
  residualAlong("columns", problem, fit).relax(target, 0, lambda / penalty);

  for (;;) {
    const above = shrinker.above(core, 1 / penalty, rank);
    const next = expand(problem, {
      ...above,
      values: above.values.map((value) => value - 1 / penalty),
    });
    penalty *= growth;
    const squaredGap = residualAlong("columns", problem, next).relax(
      target,
      1 / growth,
      lambda / penalty,
    );
    const gap = Math.sqrt(squaredGap / sum(problem.rows.observed));
    yield judge.step(next.values.length, gap, () => next);

    // From here on, the threshold of singular values would fall into the noise.
    const noiseEdge =
      judge.noise * Math.sqrt(density) * (Math.sqrt(core.rows) + Math.sqrt(core.columns));
    const change = distance(fit, next);
    fit = next;
    if (
      1 / penalty < noiseEdge ||
      (gap <= judge.tolerance && change <= judge.tolerance * Math.sqrt(rows * columns))
    ) {
      return yield* judge.conclude(fit);
    }
  }
}
