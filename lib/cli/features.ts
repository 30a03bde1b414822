import { ksvdFeatures, type KsvdOptions } from "../features/ksvd";
import { svdFeatures } from "../features/svd";
import { readMatrix, writeMatrix } from "../io";
import { type ReadOptions, Table } from "../io/table";
import { refuseOverwrite } from "./outputs";
import { printFacts } from "./summary";

export interface FeaturesFlags extends ReadOptions, KsvdOptions {
  readonly out: string;
  readonly method: "svd" | "ksvd";
}

export async function featuresCommand(input: string, flags: FeaturesFlags): Promise<void> {
  const { out, method, header, labels, ...options } = flags;
  await refuseOverwrite(out, [input]);
  const table = await readMatrix(input, { header, labels });
  const features = (method === "svd" ? svdFeatures : ksvdFeatures)(table, options);

  const side = options.side ?? "columns";
  const rowLabels = side === "rows" ? table.rowLabels : table.columnLabels;
  const columnLabels = Array.from({ length: features.columns }, (_, k) => `feature${k}`);
  await writeMatrix(out, new Table(features, { rowLabels, columnLabels }));
  printFacts([
    ["features", `${features.columns}, for ${features.rows} ${side}`],
    ["written to", out],
  ]);
}
