import { ksvdFeatures, type KsvdOptions } from "../features/ksvd";
import { svdFeatures } from "../features/svd";
import { writeMatrix } from "../io";
import type { ReadOptions } from "../io/options";
import { Table } from "../io/table";
import { refuseOverwrite } from "./folder";
import { readInput } from "./input";
import { countMissing, inputFacts, printFacts } from "./summary";

export interface FeaturesFlags extends ReadOptions, KsvdOptions {
  readonly out: string;
  readonly method: "svd" | "ksvd";
}

export async function featuresCommand(input: string, flags: FeaturesFlags): Promise<void> {
  await refuseOverwrite(flags.out, [input]);
  const { table, rest } = await readInput(input, flags);
  const { out, method, ...options } = rest;
  const features = (method === "svd" ? svdFeatures : ksvdFeatures)(table, options);

  const side = options.side ?? "columns";
  const rowLabels = side === "rows" ? table.rowLabels : table.columnLabels;
  const columnLabels = Array.from({ length: features.columns }, (_, k) => `feature${k}`);
  await writeMatrix(out, new Table(features, { rowLabels, columnLabels }));
  printFacts([
    ...inputFacts(table, countMissing(table)),
    ["features", `${features.columns}, for ${features.rows} ${side}`],
    ["written to", out],
  ]);
}
