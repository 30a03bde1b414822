import type { ReadOptions } from "../io/options";
import { robustPcaSync } from "../runtime/pca";
import { addComponents, COMPONENT_NAMES } from "./components";
import { type FolderFlags, OutputFolder } from "./folder";
import { readInput } from "./input";
import { EXIT } from "./program";
import { withProgressBar } from "./progress";
import { subjectOf } from "./subject";
import { convergedFact, type Fact, warn } from "./summary";

/** Every other flag is an option of the library, which checks it. */
export type PcaFlags = ReadOptions & FolderFlags;

export async function pcaCommand(input: string, flags: PcaFlags): Promise<number> {
  const { table, rest } = await readInput(input, flags);
  const { out, format, json, ...options } = rest;
  const folder = new OutputFolder(table, { out, format, json });
  await folder.protect([input], [...COMPONENT_NAMES, "model.json"]);

  const fit = withProgressBar((onProgress) => robustPcaSync(table, { ...options, onProgress }));
  const { converged, stopReason, iterations, warnings, model } = fit;
  warnings.forEach(warn);

  const fitFacts: Fact[] = [["method", model.method], convergedFact(fit)];
  const subject = subjectOf(input, table, warnings, fitFacts);
  const findings = Object.assign({}, fit, { outliers: fit.outliers() });
  const { summary, facts } = addComponents(folder, subject, findings);
  folder.addJson("model.json", { ...model.toJSON(), columnLabels: table.columnLabels });
  await folder.publish(
    { method: model.method, converged, stopReason, iterations, warnings, ...summary },
    [...fitFacts, ...facts],
  );
  return converged ? EXIT.done : EXIT.notConverged;
}
