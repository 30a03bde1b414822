import { matchColumns, withNumericHeader } from "../io/match";
import { readModel } from "../io/model";
import type { ReadOptions } from "../io/options";
import { withThreads } from "../linalg/threads";
import { assess } from "../model/assess";
import { DecompositionModel } from "../model/decomposition";
import type { ModelData } from "../model/format";
import { isPrincipal } from "../model/load";
import { type PrincipalData, variancesOf } from "../model/principal-format";
import { verdicts } from "../model/verdicts";
import type { Subject } from "../report/page";
import { checkOption, COMMON_CHECKS } from "../solver/options";
import { addComponents, COMPONENT_NAMES } from "./components";
import { type FolderFlags, OutputFolder } from "./folder";
import { readInput } from "./input";
import { addParts, checkPartsFlags, partNames, type PartsFlags, reportOn } from "./parts";
import { subjectOf } from "./subject";
import type { Fact } from "./summary";

export interface ApplyFlags extends ReadOptions, FolderFlags, PartsFlags {
  readonly threads?: number;
}

interface Results {
  readonly summary: object;
  readonly facts: readonly Fact[];
}

function split(
  folder: OutputFolder,
  subject: Subject,
  saved: ModelData,
  flags: PartsFlags,
): Results {
  const found = new DecompositionModel(saved).split(folder.table);
  const parts = { lowRank: found.lowRank, sparse: found.sparse, outliers: found.outliers() };
  const { noise, singularValues } = saved;
  const rank = singularValues.length;
  const fit = { rank, noise, singularValues, history: [] };
  folder.add("report.html", reportOn(subject, folder.table, parts, fit));
  return {
    summary: { outlierCount: parts.outliers.length, rank, noise },
    facts: [["rank", String(rank)], ...addParts(folder, parts, flags)],
  };
}

function score(folder: OutputFolder, subject: Subject, saved: PrincipalData): Results {
  const rows = assess(saved, folder.table);
  const judged = verdicts(saved, folder.table, rows);
  return addComponents(folder, subject, {
    ...judged,
    ...variancesOf(saved),
    components: saved.components,
    scores: rows.scores,
    outliers: judged.outliers(),
  });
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
  const names = isPrincipal(saved) ? COMPONENT_NAMES : partNames(table);
  await folder.protect([modelPath, input], names);

  const subject = subjectOf(input, table, [], [["model", `${saved.method}, fitted earlier`]]);
  const { summary, facts } = withThreads(flags.threads, () =>
    isPrincipal(saved) ? score(folder, subject, saved) : split(folder, subject, saved, flags),
  );
  await folder.publish({ method: saved.method, ...summary }, facts);
}
