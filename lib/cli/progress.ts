import { Presets, SingleBar } from "cli-progress";
import type { Progress } from "../solver/driver";

/** No method knows how long it will take, so the bar covers half of what is left this often. */
const HALVING_ITERATIONS = 15;

/** Runs synchronous work under a progress bar, if standard error is a terminal. */
export function withProgressBar<T>(work: (onProgress?: (progress: Progress) => void) => T): T {
  if (!process.stderr.isTTY) return work();
  const format = "{bar} iteration {iteration}, rank {rank}, residual {residual}";
  const bar = new SingleBar(
    { format, barsize: 24, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(1, 0, { iteration: 0, rank: 0, residual: 1 });
  try {
    return work(({ iteration, rank, residual }) => {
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
