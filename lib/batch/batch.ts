// Runs one analysis on many files, and passes over those that an earlier run has done.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { DecomposeSettings } from "../analysis/settings";
import { throwIfAborted } from "../solver/driver";
import { entriesFor } from "./folders";
import { type AnalysisName, featureFiles, type FileJob, mapPaths, type Runner } from "./job";
import { failureOf } from "./local";
import { type Entry, Manifest } from "./manifest";
import { pathFrom, type Stamps, stampsOf } from "./stamps";

/** They change how a job is done, and not its results. */
const INCIDENTAL = ["out", "threads", "memory"];

export interface Batch {
  readonly analysis: AnalysisName;
  readonly inputs: readonly string[];
  /** `out` gets the manifest, and a folder for each input. */
  readonly settings: DecomposeSettings;
}

export interface FileReport {
  /** As it was given. */
  readonly path: string;
  readonly entry: Entry;
  readonly isSkipped: boolean;
}

export interface BatchControls {
  readonly signal: AbortSignal;
  readonly onFile: (report: FileReport, total: number) => void;
}

function optionsOf(job: FileJob, out: string): object {
  const { settings } = mapPaths(job, (path) => pathFrom(out, path));
  return Object.fromEntries(
    Object.entries(settings).filter(
      ([name, value]) => value !== undefined && !INCIDENTAL.includes(name),
    ),
  );
}

const outputStamps = ({ settings: { out } }: FileJob, names: readonly string[]): Promise<Stamps> =>
  stampsOf(
    out,
    names.map((name) => join(out, name)),
  );

async function isUpToDate(job: FileJob, earlier: Entry, wanted: Entry): Promise<boolean> {
  const terms = ({ analysis, options, sources }: Entry): unknown => [analysis, options, sources];
  if (!earlier.outputs || !isDeepStrictEqual(terms(earlier), terms(wanted))) return false;
  const outputs = await outputStamps(job, Object.keys(earlier.outputs)).catch(() => undefined);
  return isDeepStrictEqual(outputs, earlier.outputs);
}

/** Gives `earlier` itself if there is nothing to do. */
async function bringUpToDate(
  { analysis, settings }: Batch,
  path: string,
  earlier: Entry,
  runner: Runner,
  manifest: Manifest,
): Promise<Entry> {
  const { input, folder } = earlier;
  const { out } = settings;
  const job = { analysis, input: path, settings: { ...settings, out: join(out, folder) } };
  let entry: Entry = { input, folder, status: "pending", analysis, options: optionsOf(job, out) };
  const failed = (error: unknown): Entry => ({ ...entry, status: "failed", ...failureOf(error) });
  try {
    entry = { ...entry, sources: await stampsOf(out, [path, ...featureFiles(settings)]) };
  } catch (error) {
    return failed(error);
  }
  if (await isUpToDate(job, earlier, entry)) return earlier;

  manifest.record(entry);
  const result = await runner.run(job);
  if ("error" in result) return { ...entry, status: "failed", ...result };
  const { converged, warnings, seconds } = result;
  const status = converged ? "done" : "not-converged";
  return outputStamps(job, result.outputs).then(
    (outputs) => ({ ...entry, status, outputs, warnings, seconds }),
    failed,
  );
}

/** The manifest is saved however it ends. */
export async function runBatch(
  batch: Batch,
  runner: Runner,
  { signal, onFile }: BatchControls,
): Promise<void> {
  const { inputs, settings } = batch;
  // Without its features, every file would fail in the same words.
  await stampsOf(settings.out, featureFiles(settings));
  const manifest = await Manifest.open(settings.out);
  const entries = entriesFor(inputs, featureFiles(settings), settings.out, manifest);
  for (const entry of entries.values()) manifest.record(entry);
  await manifest.save();

  const todo = entries.entries();
  const failures: unknown[] = [];
  const takeFiles = async (): Promise<void> => {
    for (const [path, earlier] of todo) {
      throwIfAborted(signal);
      if (failures.length > 0) return;
      const entry = await bringUpToDate(batch, path, earlier, runner, manifest);
      manifest.record(entry);
      onFile({ path, entry, isSkipped: entry === earlier }, entries.size);
    }
  };
  await Promise.all(
    Array.from({ length: runner.capacity }, () =>
      takeFiles().catch((error: unknown) => failures.push(error)),
    ),
  );
  await manifest.save();
  if (failures.length > 0) throw failures[0];
}
