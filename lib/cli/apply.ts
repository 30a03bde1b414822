import { readMatrix } from "../io";
import { readModel } from "../io/model";
import { requireSameLabels } from "../io/table";
import { withThreads } from "../linalg/threads";
import { DecompositionModel } from "../model/decomposition";
import { checkOption, COMMON_CHECKS } from "../solver/options";
import { type FileFlags, Outputs } from "./outputs";

export interface ApplyFlags extends FileFlags {
  readonly threads?: number;
}

export async function applyCommand(
  modelPath: string,
  input: string,
  flags: ApplyFlags,
): Promise<void> {
  checkOption("threads", flags.threads, COMMON_CHECKS.threads);
  const outputs = new Outputs(input, flags);
  await outputs.protect([modelPath, input], []);

  const saved = await readModel(modelPath);
  let table = await readMatrix(input, { header: flags.header, labels: flags.labels });
  // A header of numbers is known by its being the model's.
  const repeatsHeader = saved.columnLabels?.every((label, j) => Number(label) === table.data[j]);
  if (repeatsHeader && !table.columnLabels && flags.header === undefined) {
    table = await readMatrix(input, { header: true, labels: flags.labels });
  }
  requireSameLabels(`${input}, column`, table.columnLabels, saved.columnLabels, "the model");

  const model = new DecompositionModel(saved);
  const split = withThreads(flags.threads, () => model.split(table));
  await outputs.publish(table, {
    lowRank: split.lowRank,
    sparse: split.sparse,
    outliers: split.outliers(),
    summary: { method: model.method, rank: model.rank, noise: saved.noise },
    facts: [["rank", String(model.rank)]],
  });
}
