// The settings of each analysis: plain data, named as the flags are, and checked before any reading.
import * as decompose from "../decompose/options";
import { RpcaError } from "../errors";
import { READ_CHECKS, type ReadOptions } from "../io/options";
import { UPDATE_CHECKS, type UpdateOptions } from "../results/arguments";
import {
  BOOLEAN,
  type Check,
  checkMethodOptions,
  checkOptions,
  COMMON_CHECKS,
  type CommonOptions,
  MEMORY,
  type MemoryOption,
  oneOf,
  wholeNumberFrom,
} from "../solver/options";
import * as pca from "../subspace/options";
import type { FolderSettings } from "./folder";
import { splitSettings } from "./input";
import type { PartsSettings } from "./parts";

type Shared = ReadOptions & FolderSettings & Pick<CommonOptions, "threads">;

/** Any others are options of the method. */
export type PcaSettings = Shared & MemoryOption;
type SplitSettings = Shared & PartsSettings & MemoryOption;
/** `update` is where the updated model goes. */
export type ApplySettings = SplitSettings & UpdateOptions & { readonly update?: string };
/** Any others are options of the method. */
export interface DecomposeSettings extends SplitSettings {
  readonly rowFeatures?: string;
  readonly columnFeatures?: string;
  readonly storage?: "dense" | "sparse";
}

export const PATH: Check = {
  expected: "a path",
  accepts: (value) => typeof value === "string" && value !== "",
};
const FOLDER_CHECKS = { out: PATH, format: oneOf("csv", "npy", "mtx") };
const REPAIR_CHECKS = {
  repair: BOOLEAN,
  gapsOnly: BOOLEAN,
  outliersOnly: BOOLEAN,
  addLines: BOOLEAN,
};
const SPLIT_CHECKS = {
  ...FOLDER_CHECKS,
  ...REPAIR_CHECKS,
  listOutliers: wholeNumberFrom(0),
  memory: MEMORY,
};

/** Checks the settings for reading and those in `own`, and gives the rest. */
function checkOwn(settings: Shared, own: Readonly<Record<string, Check>>): object {
  const [reading, rest] = splitSettings(settings);
  checkOptions(reading, READ_CHECKS, "reading");
  const entries = Object.entries(rest);
  checkOptions(Object.fromEntries(entries.filter(([name]) => Object.hasOwn(own, name))), own, "it");
  return Object.fromEntries(entries.filter(([name]) => !Object.hasOwn(own, name)));
}

function refuse(conflict?: string): void {
  if (conflict) throw new RpcaError("RPCA_INVALID_OPTION", conflict);
}

function repairConflict({
  repair,
  gapsOnly,
  outliersOnly,
  addLines,
}: PartsSettings): string | undefined {
  const [asked] =
    Object.entries({ gapsOnly, outliersOnly, addLines }).find(([, isSet]) => isSet) ?? [];
  if (repair === false && asked) {
    return `option ${asked}: it shapes the repair, which --no-repair leaves out`;
  }
  return outliersOnly && (gapsOnly ?? addLines)
    ? `option outliersOnly: it fills no gaps, so it cannot go with ${gapsOnly ? "--gaps-only" : "--add-lines"}`
    : undefined;
}

/** Checks all the settings, and gives those that are options of the method. */
export function decomposeOptionsIn(settings: DecomposeSettings): decompose.DecomposeOptions {
  const options = checkOwn(settings, {
    ...SPLIT_CHECKS,
    storage: oneOf("dense", "sparse"),
    denseOutputs: BOOLEAN,
  });
  checkMethodOptions(options, decompose.OPTION_CHECKS, "adaptive");
  refuse(decompose.conflictIn(options) ?? repairConflict(settings));
  return options;
}

/** Checks all the settings, and gives those that are options of the method. */
export function pcaOptionsIn(settings: PcaSettings): pca.RobustPcaOptions {
  const options = checkOwn(settings, { ...FOLDER_CHECKS, memory: MEMORY });
  checkMethodOptions(options, pca.OPTION_CHECKS, "trimmed");
  refuse(pca.conflictIn(options));
  return options;
}

export function checkApplySettings(settings: ApplySettings): void {
  checkOptions(
    checkOwn(settings, { ...SPLIT_CHECKS, ...UPDATE_CHECKS, update: PATH }),
    { threads: COMMON_CHECKS.threads },
    "apply",
  );
  if (settings.halfLife !== undefined && settings.update === undefined) {
    refuse("option halfLife: it is used only with update");
  }
  refuse(repairConflict(settings));
}
