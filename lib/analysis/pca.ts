import { readMatrix } from "../io";
import { createPcaFileJob, createPcaJob } from "../subspace/job";
import { PrincipalComponents } from "../results/components";
import { runPcaJob } from "../subspace/run";
import { addComponents, COMPONENT_NAMES } from "./components";
import { convergedFact, type Fact } from "./facts";
import { conclude, type Context, type Findings } from "./findings";
import { OutputFolder } from "./folder";
import { Input, splitSettings } from "./input";
import { modelContent } from "./model-file";
import { pcaOptionsIn, type PcaSettings } from "./settings";
import { fileToStream } from "./streaming";
import { subjectOf } from "./subject";

export async function pcaFile(
  path: string,
  settings: PcaSettings,
  context: Context,
): Promise<Findings> {
  const options = pcaOptionsIn(settings);
  // The matrices that it writes are small, in any format.
  const file = fileToStream(path, { ...settings, format: undefined }, context.jobs);
  const source = file ?? (await readMatrix(path, splitSettings(settings)[0]));
  const folder = new OutputFolder(new Input(path, source), settings);
  await folder.protect([], [...COMPONENT_NAMES, "model.json"]);

  const job = file ? createPcaFileJob(file, options) : createPcaJob(source, options);
  const outcome = await folder.input.naming(() => runPcaJob(job, context));
  const fit = new PrincipalComponents(job.data, outcome, { nameLines: folder.input.names.lines });
  const { converged, stopReason, iterations, warnings, model } = fit;
  const fitFacts: Fact[] = [["method", model.method], convergedFact(fit)];
  const subject = subjectOf(folder.input, warnings, fitFacts);
  const findings = Object.assign({}, fit, { outliers: fit.outliers() });
  const { summary, facts } = addComponents(folder, subject, findings);
  const { columnLabels } = folder.input.labels;
  folder.add(
    "model.json",
    modelContent(model.kind, {
      ...outcome.model,
      columnLabels,
      columnUnits: folder.input.units(),
      rowShape: folder.input.rowShape(),
    }),
  );
  return conclude(
    folder,
    { method: model.method, converged, stopReason, iterations, warnings, ...summary },
    [...fitFacts, ...facts],
    fit,
  );
}
