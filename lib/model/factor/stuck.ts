// Errors are often stuck at one value: a dropout to zero, a saturated pixel, a code for "unknown".
import { verdicts } from "../../linalg/cells";
import { nonzeroOffsets } from "../../linalg/entries";
import type { Data } from "../../linalg/source";
import { median } from "../../linalg/statistics";
import { OUTLIER_STRENGTH } from "../../solver/influence";
import { stretchOf } from "./forecast";
import { unlimited } from "./limits";
import { widthsOf } from "./model";
import type { Start } from "./round";

/** Fewer outliers could share a value by chance, in a table of few values. */
const FEWEST = 20;

const countOf = (values: Float64Array, value: number): number =>
  values.reduce((count, each) => count + Number(each === value), 0);

/** The value that most outliers hold, if a good part of the cells that hold it are outliers. */
export function stuckValue({ model, scores, scales }: Start, data: Data): number | undefined {
  const [block, forecast] = stretchOf(model, data, {
    scores,
    scales,
    regresses: false,
    allowsFloats: true,
  });
  const standards = {
    widths: widthsOf(model),
    limits: unlimited(data.columns),
    rounding: 0,
    cutoff: OUTLIER_STRENGTH,
  };
  const listed = verdicts("outliers", block, forecast, standards);
  const wrong = nonzeroOffsets(listed).map((at) => block.data[at]);
  const value = median(wrong);
  const count = countOf(wrong, value);
  const isStuck =
    count >= FEWEST && 2 * count > wrong.length && 3 * count > countOf(block.data, value);
  return isStuck ? value + 0 : undefined;
}
