// Work on a .npy file that may be larger than memory.
import type { FileData } from "../decompose/file-data";
import { createFileJob, createJob, type FileJob, type Job } from "../decompose/job";
import type { DecomposeOptions } from "../decompose/options";
import { isFileName, npyPath, storedNpy } from "../io/npy/stored";
import { requireCount } from "../linalg/input";
import { memoryToSplit, parseBytes, requireMemory } from "../linalg/stream/budget";
import { streamed } from "../linalg/stream/streamed";
import { withThreads } from "../linalg/threads";
import type { DecompositionModel } from "../model/decomposition";
import { fitRows } from "../model/fit-rows";
import { fromJson } from "../model/format";
import { type Blocked, Parts } from "../model/parts";
import {
  checkOptions,
  COMMON_CHECKS,
  type CommonOptions,
  MEMORY,
  type MemoryOption,
  requireObject,
} from "../solver/options";
import { availableMemory } from "./available-memory";

/** What a call takes of the available memory, when it is given no budget. */
const SHARE_OF_AVAILABLE = 0.75;

function fileData(file: string | URL, { memory }: MemoryOption): FileData {
  return {
    stored: storedNpy(npyPath(file)),
    memory: parseBytes(memory ?? Math.floor(SHARE_OF_AVAILABLE * availableMemory())),
  };
}

/** It reads only the file's header. */
export function fileJob(file: string | URL, options: DecomposeOptions): FileJob {
  requireObject(options satisfies object);
  return createFileJob(fileData(file, options), options);
}

/** The job for a matrix or a file. */
export const jobFor = (input: unknown, options: DecomposeOptions): Job =>
  isFileName(input) ? fileJob(input, options) : createJob(input, options);

export type SplitFileOptions = MemoryOption & Pick<CommonOptions, "threads">;

/** As `model.split`, for the rows of a .npy file. The parts come in blocks, which read it again. */
export function splitFile(
  model: DecompositionModel,
  file: string | URL,
  options: SplitFileOptions = {},
): Blocked {
  checkOptions(options, { memory: MEMORY, threads: COMMON_CHECKS.threads }, "splitFile");
  const { stored, memory } = fileData(file, options);
  const { path, columns } = stored;
  requireCount(path, columns, model.columns, "columns, as the model has");
  requireMemory(path, memory, memoryToSplit(stored, model.rank), `a model of rank ${model.rank}`);

  const saved = fromJson(model.toJSON());
  const data = streamed(stored, memory);
  const { left, noise } = withThreads(options.threads, () => fitRows(saved, data));
  return new Parts(data, left, saved.columnFactor, { lines: noise, positions: saved.columnNoise });
}
