import { readMatrix, writeMatrix } from "../io";
import { readModel } from "../io/model";
import { requireSameLabels, Table } from "../io/table";
import { DecompositionModel } from "../model/decomposition";
import { refuseOverwrite } from "./outputs";
import { printFacts } from "./summary";

export interface PredictFlags {
  readonly out: string;
  readonly rowFeatures?: string;
  readonly columnFeatures?: string;
}

export async function predictCommand(modelPath: string, flags: PredictFlags): Promise<void> {
  const paths = [flags.rowFeatures, flags.columnFeatures];
  await refuseOverwrite(flags.out, [modelPath, ...paths]);
  const saved = await readModel(modelPath);
  const [x, y] = await Promise.all(
    paths.map(async (path) => (path === undefined ? path : readMatrix(path))),
  );

  requireSameLabels("rowFeatures, column", x?.columnLabels, saved.rowFeatureLabels, "the model");
  requireSameLabels(
    "columnFeatures, column",
    y?.columnLabels,
    saved.columnFeatureLabels,
    "the model",
  );

  const predicted = new DecompositionModel(saved).predict({ rowFeatures: x, columnFeatures: y });
  const labels = {
    corner: x?.corner,
    rowLabels: x?.rowLabels,
    columnLabels: y ? y.rowLabels : saved.columnLabels,
  };
  await writeMatrix(flags.out, new Table(predicted, labels));
  printFacts([
    ["predicted", `${predicted.rows} rows × ${predicted.columns} columns`],
    ["written to", flags.out],
  ]);
}
