import type { DecomposeOptions } from "../decompose/options";
import { matchRows } from "../io/match";
import type { ReadOptions } from "../io/options";
import type { Table } from "../io/table";
import { decomposeSync } from "../runtime/decompose";
import { type FolderFlags, OutputFolder } from "./folder";
import { readFeatures, readInput } from "./input";
import { addParts, checkPartsFlags, partNames, type PartsFlags, reportOn } from "./parts";
import { EXIT } from "./program";
import { withProgressBar } from "./progress";
import { subjectOf } from "./subject";
import { convergedFact, type Fact, short, warn } from "./summary";

/** Every other flag is an option of the library, which checks it. */
export interface DecomposeFlags extends ReadOptions, FolderFlags, PartsFlags {
  readonly rowFeatures?: string;
  readonly columnFeatures?: string;
}

const featuresFor = async (
  path?: string,
  labels?: readonly string[],
): Promise<Table | undefined> =>
  path === undefined ? undefined : matchRows(path, await readFeatures(path), labels);

function featureFacts(name: string, features?: Table, labels?: readonly string[]): Fact[] {
  if (!features) return [];
  return [
    [
      name,
      `${features.columns}, matched by ${features.rowLabels && labels ? "label" : "position"}`,
    ],
  ];
}

export async function decomposeCommand(input: string, flags: DecomposeFlags): Promise<number> {
  checkPartsFlags(flags);
  const { table, rest } = await readInput(input, flags);
  const { out, format, json, listOutliers, rowFeatures, columnFeatures, ...settings } = rest;
  const { rowLabels, columnLabels } = table;
  const folder = new OutputFolder(table, { out, format, json });
  const extras = (rowFeatures ?? columnFeatures) ? ["model.json", "latent.EXT"] : ["model.json"];
  await folder.protect([input, rowFeatures, columnFeatures], [...partNames(table), ...extras]);

  const x = await featuresFor(rowFeatures, rowLabels);
  const y = await featuresFor(columnFeatures, columnLabels);
  const options: DecomposeOptions = { ...settings, rowFeatures: x, columnFeatures: y };
  const fit = withProgressBar((onProgress) => decomposeSync(table, { ...options, onProgress }));
  const { rank, noise, converged, stopReason, iterations, warnings, model, latent } = fit;
  warnings.forEach(warn);

  const parts = { lowRank: fit.lowRank(), sparse: fit.sparse(), outliers: fit.outliers() };
  if (latent) {
    const labels = {
      rowLabels: x ? x.columnLabels : rowLabels,
      columnLabels: (y ?? table).columnLabels,
    };
    folder.addMatrix("latent.EXT", latent, labels);
  }
  folder.addJson("model.json", {
    ...model.toJSON(),
    columnLabels,
    rowFeatureLabels: x?.columnLabels,
    columnFeatureLabels: y?.columnLabels,
  });
  const summary = {
    outlierCount: parts.outliers.length,
    method: model.method,
    rank,
    noise,
    converged,
    stopReason,
    iterations,
    singularValues: [...fit.singularValues],
    warnings,
  };
  const facts: Fact[] = [
    ...featureFacts("row features", x, rowLabels),
    ...featureFacts("column features", y, columnLabels),
    ["method", model.method],
    ["rank", String(rank)],
    ["noise", short(Number(noise.toPrecision(3)))],
    convergedFact(fit),
  ];
  const subject = subjectOf(input, table, warnings, facts);
  folder.add("report.html", reportOn(subject, table, parts, fit));
  await folder.publish(summary, [...facts, ...addParts(folder, parts, { listOutliers })]);
  return converged ? EXIT.done : EXIT.notConverged;
}
