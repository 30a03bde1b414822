// Random planted problems, and what counts as a right answer to one.
import { at, generator, oracleFit, planted } from "./planted.mjs";

/** From 6 columns up. A problem has at least four entries a line for each direction, gaps aside. */
export function drawProblem(ticket) {
  const { uniform } = generator(7919 * ticket + 13);
  const between = (low, high) => Number((low * (high / low) ** uniform()).toPrecision(3));
  const sometimes = (chance, value, otherwise = 0) => (uniform() < chance ? value : otherwise);
  const [rows, columns] = [Math.round(between(30, 500)), Math.round(between(6, 200))];
  const missing = sometimes(0.4, between(0.02, 0.3));
  const mean = sometimes(0.25, between(0.5, 50));
  const room = Math.floor((Math.min(rows, columns) * (1 - missing)) / 4) - Math.sign(mean);
  const settings = {
    rows,
    columns,
    rank: 1 + Math.floor(uniform() * Math.min(Math.max(room, 1), 8)),
    corrupt: sometimes(0.9, between(0.005, 0.2)),
    size: between(2, 200),
    oneSided: uniform() < 0.3,
    noise: sometimes(0.5, between(0.001, 0.2)),
    condition: sometimes(0.3, between(1, 30), 1),
    missing,
    mean,
    seed: ticket,
  };
  return { settings, problem: planted(settings) };
}

/** Whether a line's right entries outnumber its wrong ones by more than the fit has unknowns there. */
function determinedLines({ data, corrupted }, rank) {
  const margins = [new Int32Array(data.rows), new Int32Array(data.columns)];
  data.data.forEach((value, k) => {
    const vote = Number.isNaN(value) ? 0 : corrupted[k] ? -1 : 1;
    margins[0][Math.floor(k / data.columns)] += vote;
    margins[1][k % data.columns] += vote;
  });
  return margins.map((each) => each.map((margin) => Number(margin > rank)));
}

/**
 * Right is a relative error of 1e-6; with noise, three times the error of a fit that is told the rank
 * and the errors, or else no more than the noise itself. Lines that no method could recover are left out.
 */
export function judge(problem, fit) {
  const { truth, right, deviation } = problem;
  const [rows, columns] = determinedLines(problem, right.columns + Math.sign(problem.mean));
  const size = (entry) => {
    let [squares, count] = [0, 0];
    for (let i = 0; i < truth.rows; i++) {
      for (let j = 0; j < truth.columns; j++) {
        if (rows[i] && columns[j]) [squares, count] = [squares + entry(i, j) ** 2, count + 1];
      }
    }
    return Math.sqrt(squares / Math.max(count, 1));
  };
  const errorOf = (lowRank) => size((i, j) => at(lowRank, i, j) - at(truth, i, j));
  const ofOracle = deviation ? errorOf(oracleFit(problem)) || 0 : 0;
  const allowed = Math.max(1e-6 * size((i, j) => at(truth, i, j)), 3 * ofOracle, deviation);
  const excess = errorOf(fit.lowRank()) / allowed || 0;
  return { isRight: excess <= 1, excess };
}
