import { readMatrix } from "../io";
import { createPcaJob } from "../subspace/job";
import { PrincipalComponents } from "../subspace/result";
import { runPcaJob } from "../subspace/run";
import { addComponents, COMPONENT_NAMES } from "./components";
import { convergedFact, type Fact } from "./facts";
import { conclude, type Context, type Findings } from "./findings";
import { OutputFolder } from "./folder";
import { Input, splitSettings } from "./input";
import { modelContent } from "./model-file";
import { pcaOptionsIn, type PcaSettings } from "./settings";
import { requireLoadable } from "./streaming";
import { subjectOf } from "./subject";

export async function pcaFile(
  path: string,
  settings: PcaSettings,
  context: Context,
): Promise<Findings> {
  const options = pcaOptionsIn(settings);
  requireLoadable(path, "pca");
  const table = await readMatrix(path, splitSettings(settings)[0]);
  const folder = new OutputFolder(new Input(path, table), settings);
  await folder.protect([], [...COMPONENT_NAMES, "model.json"]);

  const outcome = runPcaJob(createPcaJob(table, options), context);
  const fit = new PrincipalComponents(table, outcome);
  const { converged, stopReason, iterations, warnings, model } = fit;
  const fitFacts: Fact[] = [["method", model.method], convergedFact(fit)];
  const subject = subjectOf(folder.input, warnings, fitFacts);
  const findings = Object.assign({}, fit, { outliers: fit.outliers() });
  const { summary, facts } = addComponents(folder, subject, findings);
  const { columnLabels } = table;
  folder.add("model.json", modelContent(model.kind, { ...outcome.model, columnLabels }));
  return conclude(
    folder,
    { method: model.method, converged, stopReason, iterations, warnings, ...summary },
    [...fitFacts, ...facts],
    fit,
  );
}
