import { matchColumns, withNumericHeader } from "../io/match";
import { readModel } from "../io/model";
import type { ReadOptions } from "../io/options";
import { withThreads } from "../linalg/threads";
import { DecompositionModel } from "../model/decomposition";
import { checkOption, COMMON_CHECKS } from "../solver/options";
import { type FolderFlags, OutputFolder } from "./folder";
import { readInput } from "./input";
import { addParts, checkPartsFlags, partNames, type PartsFlags } from "./parts";

export interface ApplyFlags extends ReadOptions, FolderFlags, PartsFlags {
  readonly threads?: number;
}

export async function applyCommand(
  modelPath: string,
  input: string,
  flags: ApplyFlags,
): Promise<void> {
  checkOption("threads", flags.threads, COMMON_CHECKS.threads);
  checkPartsFlags(flags);
  const saved = await readModel(modelPath);
  const { table: read } = await readInput(input, flags);
  const named = flags.header === false ? read : withNumericHeader(read, saved.columnLabels);
  const table = matchColumns(input, named, saved.columnLabels);
  const folder = new OutputFolder(table, flags);
  await folder.protect([modelPath, input], partNames(table));

  const model = new DecompositionModel(saved);
  const split = withThreads(flags.threads, () => model.split(table));
  const parts = { lowRank: split.lowRank, sparse: split.sparse, outliers: split.outliers() };
  const { method, rank } = model;
  await folder.publish({ outlierCount: parts.outliers.length, method, rank, noise: saved.noise }, [
    ["rank", String(rank)],
    ...addParts(folder, parts, flags),
  ]);
}
