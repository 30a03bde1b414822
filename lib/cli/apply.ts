import { readFile } from "node:fs/promises";
import { RpcaError } from "../errors";
import { readMatrix } from "../io";
import { accessing } from "../io/files";
import { requireSameLabels } from "../io/table";
import { withThreads } from "../linalg/threads";
import { DecompositionModel } from "../model/decomposition";
import { fromJson, type ModelData } from "../model/format";
import { checkOption, COMMON_CHECKS } from "../solver/options";
import { type FileFlags, Outputs } from "./outputs";

export interface ApplyFlags extends FileFlags {
  readonly threads?: number;
}

async function readModel(path: string): Promise<ModelData> {
  const text = await accessing(path, "read", () => readFile(path, "utf8"));
  try {
    return fromJson(text);
  } catch (error) {
    throw error instanceof RpcaError
      ? new RpcaError(error.code, `${path}: ${error.message}`)
      : error;
  }
}

export async function applyCommand(
  modelPath: string,
  input: string,
  flags: ApplyFlags,
): Promise<void> {
  checkOption("threads", flags.threads, COMMON_CHECKS.threads);
  const outputs = new Outputs(input, flags);
  await outputs.protect([modelPath, input], false);

  const saved = await readModel(modelPath);
  const table = await readMatrix(input, { header: flags.header, labels: flags.labels });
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
