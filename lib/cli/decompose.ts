import type { DecomposeOptions } from "../decompose/options";
import { readMatrix } from "../io";
import { requireSameLabels, Table } from "../io/table";
import { decomposeSync } from "../runtime/decompose";
import { type FileFlags, Outputs } from "./outputs";
import { EXIT } from "./program";
import { withProgressBar } from "./progress";
import { short } from "./summary";

/** Every other flag is an option of the library, which checks it. */
export interface DecomposeFlags extends FileFlags {
  readonly rowFeatures?: string;
  readonly columnFeatures?: string;
}

export async function decomposeCommand(input: string, flags: DecomposeFlags): Promise<number> {
  const { out, format, json, header, labels, rowFeatures, columnFeatures, ...settings } = flags;
  const outputs = new Outputs(input, { out, format, json });
  await outputs.protect(
    [input, rowFeatures, columnFeatures],
    (rowFeatures ?? columnFeatures) ? ["model", "latent"] : ["model"],
  );

  const table = await readMatrix(input, { header, labels });
  const x = await readFeatures(rowFeatures, table.rowLabels);
  const y = await readFeatures(columnFeatures, table.columnLabels);
  const options: DecomposeOptions = { ...settings, rowFeatures: x, columnFeatures: y };
  const fit = withProgressBar((onProgress) => decomposeSync(table, { ...options, onProgress }));
  const { rank, noise, converged, stopReason, iterations, warnings, model } = fit;
  for (const warning of warnings) console.error(`warning: ${warning}`);

  await outputs.publish(table, {
    lowRank: fit.lowRank(),
    sparse: fit.sparse(),
    outliers: fit.outliers(),
    latent:
      fit.latent &&
      new Table(fit.latent, {
        rowLabels: x ? x.columnLabels : table.rowLabels,
        columnLabels: (y ?? table).columnLabels,
      }),
    model: {
      ...model.toJSON(),
      columnLabels: table.columnLabels,
      rowFeatureLabels: x?.columnLabels,
      columnFeatureLabels: y?.columnLabels,
    },
    summary: {
      method: model.method,
      rank,
      noise,
      converged,
      stopReason,
      iterations,
      singularValues: [...fit.singularValues],
      warnings,
    },
    facts: [
      ["rank", String(rank)],
      ["noise", short(Number(noise.toPrecision(3)))],
      ["converged", `${converged ? "yes" : "no"} (${stopReason}, ${iterations} iterations)`],
    ],
  });
  return converged ? EXIT.done : EXIT.notConverged;
}

/** Features go by position, so labels that say otherwise are an error. */
async function readFeatures(
  path: string | undefined,
  labels: readonly string[] | undefined,
): Promise<Table | undefined> {
  if (path === undefined) return undefined;
  const features = await readMatrix(path);
  requireSameLabels(`${path}, row`, features.rowLabels, labels, "the data");
  return features;
}
