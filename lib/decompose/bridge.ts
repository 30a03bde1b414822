// Gaps can nearly cut a matrix apart, as in two surveys that a few people both answered. Each part
// then fits well alone, and only the lines that span the parts say how they relate.
import { Random } from "../linalg/random";
import { median } from "../linalg/statistics";
import { indicesWhere, largestSize } from "../linalg/vector";
import { separation } from "../solver/links";
import { type Warning, warnOf } from "../solver/warnings";
import {
  AXES,
  type AxisName,
  hasFeatures,
  lineKind,
  otherAxis,
  type PerAxis,
  perAxis,
  type Problem,
  subproblem,
} from "./problem";

/** Scattered gaps stay below this separation, unless they leave a line only a few entries. */
const BLOCKY = 0.3;
/** From this separation on, the parts drift apart unless the lines that span the cut hold them. */
const DEEP = 0.8;
const MOST_LINES = 200;
const MOST_POSITIONS = 1000;

export interface Bridge {
  readonly axis: AxisName;
  readonly lines: Uint32Array;
  /** A part of those lines that is small enough to hold. */
  readonly picked: PerAxis<Uint32Array>;
  readonly problem: Problem;
}

/** How nearly the gaps cut the matrix apart, from 0 to 1. Features tie it together. */
function depthOfCut(problem: Problem): number {
  const { data, rows, columns } = problem;
  return hasFeatures(problem) ? 0 : separation(data, rows.observed, columns.observed, BLOCKY);
}

function fullestAlong(axis: AxisName, problem: Problem): Bridge | undefined {
  const { observed } = problem[axis];
  const ample = (median(observed) + largestSize(observed)) / 2;
  const lines = indicesWhere(observed.length, (i) => observed[i] > ample);
  if (lines.length < 2) return undefined;
  const random = new Random(0);
  const picked = perAxis((name) =>
    name === axis
      ? random.sample(lines.length, MOST_LINES).map((k) => lines[k])
      : random.sample(problem.data[name], MOST_POSITIONS),
  );
  return { axis, lines, picked, problem: subproblem(problem, picked) };
}

/** The lines that span a cut, if there are both. */
export function bridgeOf(problem: Problem, depth = depthOfCut(problem)): Bridge | undefined {
  if (depth < BLOCKY) return undefined;
  const spans = ({ axis, picked, problem: part }: Bridge): boolean => {
    const cross = otherAxis(axis);
    const isSeen = (count: number, k: number): boolean =>
      count > 0 || problem[cross].observed[picked[cross][k]] === 0;
    return part[cross].observed.every(isSeen) && depthOfCut(part) < depth / 2;
  };
  return AXES.flatMap((axis) => fullestAlong(axis, problem) ?? []).find(spans);
}

/** The warning, if a deep cut leaves a fit of this rank in doubt. */
export function whyUntied(
  problem: Problem,
  rank: number,
  consequence: string,
  agrees: (bridge: Bridge) => boolean,
): Warning | undefined {
  const depth = depthOfCut(problem);
  if (depth < DEEP) return undefined;
  const bridge = bridgeOf(problem, depth);
  const cut = "The gaps nearly cut the matrix into parts";
  if (!bridge) return `${cut}, and too few rows or columns span them, so ${consequence}.`;

  const areFew = bridge.lines.length < 2 * rank;
  if (!areFew && agrees(bridge)) return undefined;
  const fault = areFew ? `are too few to vouch for a fit of rank ${rank}` : "disagree with the fit";
  return warnOf(
    lineKind(bridge.axis),
    bridge.lines,
    (names) => `${cut}. Only ${names} span them, and they ${fault}, so ${consequence}.`,
  )[0];
}
