// Decides whether a file is loaded or streamed, and holds a streamed fit to its budget.
import type { Data } from "../linalg/source";
import {
  affordableRank,
  type FileData,
  memoryToLoad,
  memoryToStream,
  requireMemory,
  requireStreaming,
  shortage,
} from "../linalg/stream/budget";
import { loaded, localRunner, type PassRunner, streamed } from "../linalg/stream/streamed";
import { type Controls, throwIfAborted } from "../solver/driver";
import type { Job } from "./job";

/** The copies of the features that making them orthonormal takes. */
const FEATURE_COPIES = 6;

export interface FileControls extends Pick<Controls, "signal"> {
  /** Carries out the passes in place of this thread. With it, the file is never loaded. */
  readonly runner?: PassRunner;
}

const featureBytes = ({ rowFeatures, columnFeatures }: Job["options"]): number =>
  FEATURE_COPIES * ((rowFeatures?.data.byteLength ?? 0) + (columnFeatures?.data.byteLength ?? 0));

/** The most components that the budget has room for, where a file is streamed. */
export const rankBudget = ({ stored, memory }: FileData, options: Job["options"]): number =>
  affordableRank(stored, memory - featureBytes(options));

/** The data for a fit. It refuses, before any pass, a method or a budget that will not do. */
export function openFile(
  { stored, memory }: FileData,
  options: Job["options"],
  { signal, runner }: FileControls,
): Data {
  // A rank that is too high has its own message.
  const rank = Math.min(options.rank ?? 1, stored.rows, stored.columns);
  const toLoad = memoryToLoad(stored, rank) + featureBytes(options);
  if (!runner && toLoad <= memory) return loaded(stored, memory);

  requireStreaming(stored, options.method, "adaptive", shortage(toLoad, memory));
  const requireRoom = (reached: number): void => {
    const least = memoryToStream(stored, reached) + featureBytes(options);
    requireMemory(stored.path, memory, least, `a fit of rank ${reached}`);
  };
  requireRoom(rank);
  const run = runner ?? localRunner(memory);
  return streamed(stored, memory, (window, pass) => {
    // An iteration can take many passes, and the rank is known only as it is found.
    throwIfAborted(signal);
    // A count only reads the factors that are there already.
    if (pass.kind !== "tally") requireRoom(pass.lines.factor.columns);
    return run(window, pass);
  });
}
