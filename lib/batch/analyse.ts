// Does one job of a batch, on the calling thread.
import { relative } from "node:path";
import { decomposeFile } from "../analysis/decompose";
import { pcaFile } from "../analysis/pca";
import type { TaskControls } from "../runtime/tasks";
import type { FileJob, FileSuccess } from "./job";

const ANALYSES = { decompose: decomposeFile, pca: pcaFile };

export interface RunningJob extends FileJob {
  /** How many jobs share this machine's memory. */
  readonly jobs: number;
}

/** @param admit May refuse a folder that is about to be written to. */
export async function analyseFile(
  { analysis, input, settings, jobs }: RunningJob,
  { signal }: TaskControls,
  admit?: (folder: string) => unknown,
): Promise<FileSuccess> {
  const start = performance.now();
  const findings = await ANALYSES[analysis](input, settings, { signal, jobs });
  const { folder, converged, warnings } = findings;
  for (const each of folder.folders()) admit?.(each);
  await folder.write(signal);
  const outputs = folder.paths().map((path) => relative(folder.out, path));
  return { outputs, converged, warnings, seconds: Math.round(performance.now() - start) / 1000 };
}
