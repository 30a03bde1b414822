// In large noisy data, most rows only confirm what some of them show. So the search and the factor
// model's many rounds run on a pilot of the rows, and the rest are read once or twice.
import { allIndices } from "../../linalg/vector";
import { isHeld } from "../../model/factor/sweeps";
import { decisiveRows } from "../../model/factor/widen";
import { bridgeOf } from "../bridge";
import { hasFeatures, observedShare, subproblem } from "../problem";
import type { Task } from "./state";

/** A pilot is this share of the rows, unless more would show every component; and never over the most. */
const SHARE = { usual: 1 / 8, most: 1 / 3 };
const FEWEST_ENTRIES = 1 << 18;
/** For each column, and for each of its loadings. */
const FEWEST_CELLS = { all: 192, each: 16 };

/** The task on a sample of the rows, if one is worth taking for a fit of about this rank. */
export function pilotOf(task: Task, rank: number): Task | undefined {
  const { problem, random } = task;
  const { data } = problem;
  if (isHeld(data) || hasFeatures(problem)) return undefined;
  const density = observedShare(problem);
  const decisive = decisiveRows(data.columns) / density;
  const count = Math.max(
    decisive <= SHARE.most * data.rows ? decisive : SHARE.usual * data.rows,
    FEWEST_ENTRIES / data.columns / density,
    Math.max(FEWEST_CELLS.all, FEWEST_CELLS.each * (rank + 1)) / density,
  );
  // A sample would miss the few rows that span a cut.
  if (count > SHARE.most * data.rows || bridgeOf(problem)) return undefined;
  const rows = random.sample(data.rows, Math.ceil(count));
  const pilot = subproblem(problem, { rows, columns: allIndices(data.columns) });
  const isThin = (cells: number, j: number): boolean =>
    cells < FEWEST_CELLS.all / 2 && problem.columns.observed[j] > 0;
  return pilot.columns.observed.some(isThin) ? undefined : { ...task, problem: pilot };
}
