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
const NEGLIGIBLE = 0.05;

/**
 * The least that a threshold may be. The papers have none, and S then takes the noise, or any line
 * that converges slowly.
 */
export class ThresholdFloor {
  #margin = NOISE_MARGIN;
  /** The residuals' scale, when last measured. */
  scale = 1;

  constructor(private readonly judge: Judge) {}

  /** Measuring takes two passes, so a floor that is nothing beside the threshold is left as it was. */
  under(fit: Svd, threshold = 0): number {
    if (this.#margin * this.scale >= NEGLIGIBLE * threshold) this.scale = this.judge.scaleOf(fit);
    return Math.max(this.#margin * this.scale, NOISE_MARGIN * this.judge.noise);
  }

  /** After a stall, in which errors below the floor may have been propping it up. Works only once. */
  halve(): boolean {
    const canFall = this.#margin === NOISE_MARGIN;
    this.#margin = NOISE_MARGIN / 2;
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
