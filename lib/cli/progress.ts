import { Presets, SingleBar } from "cli-progress";
import type { Progress } from "../solver/driver";

/** No method knows how long it will take, so the bar covers half of what is left this often. */
const HALVING_ITERATIONS = 15;

/** It shows only if standard error is a terminal. */
export const progressBar = (text: string): SingleBar =>
  new SingleBar(
    { format: `{bar} ${text}`, barsize: 24, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );

/** Runs a fit under a progress bar. */
export async function withProgressBar<T>(
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const bar = progressBar("iteration {iteration}, rank {rank}, residual {residual}");
  bar.start(1, 0, { iteration: 0, rank: 0, residual: 1 });
  try {
    return await work(({ iteration, rank, residual }) => {
      bar.update(1 - 0.5 ** (iteration / HALVING_ITERATIONS), {
        iteration,
        rank,
        residual: residual.toExponential(1),
      });
    });
  } finally {
    bar.stop();
  }
}
