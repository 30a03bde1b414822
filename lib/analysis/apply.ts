import { readMatrix } from "../io";
import { matchColumns, withNumericHeader } from "../io/match";
import { readModel } from "../io/model";
import { requireCount } from "../linalg/input";
import { Matrix } from "../linalg/matrix";
import { type Data, linesACopy, rowsOf, spans } from "../linalg/source";
import { assess } from "../model/assess";
import { isPrincipal, type SavedModel } from "../model/load";
import { type PrincipalData, variancesOf } from "../model/principal-format";
import { farthestFirst, type OutlierRow, verdicts } from "../model/verdicts";
import type { PcaFindings } from "../report/components";
import { requireModelFits, splitRows } from "../runtime/file";
import { addComponents, COMPONENT_NAMES } from "./components";
import { conclude, type Findings } from "./findings";
import { OutputFolder } from "./folder";
import { Input, splitSettings } from "./input";
import { addParts, partNames } from "./parts";
import { type ApplySettings, checkApplySettings } from "./settings";
import { fileToStream } from "./streaming";
import { subjectOf } from "./subject";

/** Judging a block of rows takes about this many copies of it. */
const BLOCK_COPIES = 4;

/** A row's verdict does not depend on the others, so a file is judged a block at a time. */
function scoreRows(model: PrincipalData, data: Data): PcaFindings {
  const { components } = model;
  const scores = new Matrix(data.rows, components.rows);
  const [scoreDistances, orthogonalDistances] = [0, 1].map(() => new Float64Array(data.rows));
  const outliers: OutlierRow[] = [];
  for (const [start, end] of spans(data.rows, linesACopy(data, BLOCK_COPIES * data.columns))) {
    const block = rowsOf(data, start, end);
    const rows = assess(model, block);
    const judged = verdicts(model, block, rows);
    scores.data.set(rows.scores.data, start * scores.columns);
    scoreDistances.set(judged.scoreDistances, start);
    orthogonalDistances.set(judged.orthogonalDistances, start);
    for (const each of judged.outliers()) outliers.push({ ...each, row: start + each.row });
  }
  const cutoffs = { score: model.scoreCutoff, orthogonal: model.orthogonalCutoff };
  return {
    ...{ components, scores, scoreDistances, orthogonalDistances, cutoffs },
    ...variancesOf(model),
    outliers: outliers.sort(farthestFirst(model)),
  };
}

async function openFor(model: SavedModel, path: string, settings: ApplySettings): Promise<Input> {
  const { rows: rank, columns } = model.components;
  // The matrices that a model of components writes are small, in any format.
  const file = fileToStream(
    path,
    isPrincipal(model) ? { ...settings, format: undefined } : settings,
  );
  if (file) {
    requireModelFits(file, { rank, columns });
    return new Input(path, file);
  }
  const read = await readMatrix(path, splitSettings(settings)[0]);
  const named = settings.header === false ? read : withNumericHeader(read, model.columnLabels);
  const table = matchColumns(path, named, model.columnLabels);
  requireCount(path, table.columns, columns, "columns, as the model has");
  return new Input(path, table);
}

export async function applyToFile(
  modelPath: string,
  path: string,
  settings: ApplySettings,
): Promise<Findings> {
  checkApplySettings(settings);
  const model = await readModel(modelPath);
  const { method } = model;
  const input = await openFor(model, path, settings);
  const folder = new OutputFolder(input, settings);
  await folder.protect([modelPath], isPrincipal(model) ? COMPONENT_NAMES : partNames(input));
  const subject = subjectOf(input, [], [["model", `${method}, fitted earlier`]]);

  if (isPrincipal(model)) {
    const { summary, facts } = addComponents(folder, subject, scoreRows(model, input.data));
    return conclude(folder, { method, ...summary }, facts);
  }
  const { noise, singularValues } = model;
  const rank = singularValues.length;
  const fit = { rank, noise, singularValues, history: [] };
  const parts = splitRows(model, input.data);
  const { outlierCount, facts } = addParts(folder, subject, parts, fit, settings);
  return conclude(folder, { method, outlierCount, rank, noise }, [
    ["rank", String(rank)],
    ...facts,
  ]);
}
