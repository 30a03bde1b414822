// What the two hard-thresholding methods need to know about their thresholds.
import type { Svd } from "../../linalg/dense";
import { filled, largestSize, sum } from "../../linalg/vector";
import { type Problem, residualAlong } from "../problem";
import { noFit, thresholdAt } from "./core";
import type { Judge } from "./judge";

/** In multiples of a typical entry. Anything larger is an error, and need not slow the start. */
const LARGEST_CLEAN = 100;

/** A threshold stays this many robust standard deviations above the residuals. */
const NOISE_MARGIN = 3;

/**
 * The least that a threshold may be. The papers have none, and S then takes the noise, or any line
 * that converges slowly. It follows the slowest line until the fit rests, and then the typical one.
 */
export class ThresholdFloor {
  #follows: "slowest" | "typical" = "slowest";
  /** The residuals' scale, when last measured. */
  scale = 1;

  constructor(private readonly judge: Judge) {}

  under(fit: Svd): number {
    this.scale = this.judge.scalesOf(fit)[this.#follows];
    return NOISE_MARGIN * Math.max(this.scale, this.judge.noise ?? 0);
  }

  /** Moves on to the typical line. Returns whether that can change anything. */
  lower(): boolean {
    const canFall = this.#follows === "slowest" && this.scale > this.judge.tolerance;
    this.#follows = "typical";
    return canFall;
  }
}

/** Just above the largest entry that could be clean. */
export function firstThreshold(problem: Problem): number {
  const largest = residualAlong("rows", problem, noFit(problem)).select(
    filled(problem.data.rows, 1),
  );
  return Math.min(largestSize(largest), LARGEST_CLEAN);
}

/** The share of the entries that a threshold leaves out of S. */
export function keptShare(problem: Problem, fit: Svd, threshold: number): number {
  const kept = residualAlong("rows", problem, fit).tally(thresholdAt(problem, threshold).levels);
  return sum(kept.lines) / sum(problem.rows.observed);
}
