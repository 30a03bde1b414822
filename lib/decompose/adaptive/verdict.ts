// What can honestly be claimed for a noisy fit, and what its user should know.
import { squaredRowNorms } from "../../linalg/arrange";
import { median } from "../../linalg/statistics";
import { indicesWhere, sum, tabulate } from "../../linalg/vector";
import type { Learnt } from "../../model/factor/round";
import { lostRows } from "../../model/factor/rows";
import { warnOf, warnOfBadRows } from "../../solver/warnings";
import type { Verdict } from "../estimate";
import { hasFeatures, largestRank } from "../problem";
import { noisyVerdict } from "../shared/loudness";
import { objection } from "./conclude";
import { type Found, SHORT_SIDE } from "./search";

/** Gaussian noise has 3. Far less is the mark of errors that have been averaged with the right values. */
const FLAT_KURTOSIS = 2.5;
/** Noise below this share of a column's spread is faint. */
const FAINT = 0.05;
const MOST_OUTVOTED = 0.03;
/** The share of a typical column's variance that is little to predict. */
const LITTLE = 0.2;
/** A column spans orders of magnitude if it reaches this many times its median. */
const LONG_REACH = 10;

function warnOfWeakness({ model, totals }: Learnt): string[] {
  const shared = squaredRowNorms(model.loadings);
  const varied = indicesWhere(
    shared.length,
    (j) => totals.say[j] > 0 && model.highest[j] > model.lowest[j],
  );
  // A cell's say is the share of its prediction's variance that is noise.
  const unexplained = tabulate(varied.length, (k) => {
    const j = varied[k];
    return Math.min(
      (model.noise[j] * totals.trust[j]) / totals.say[j] / (shared[j] + model.noise[j]),
      1,
    );
  });
  const explained = 1 - sum(unexplained) / varied.length;
  if (!(explained < LITTLE)) return [];
  return [
    `The other columns predict little of a cell: on average, ${Math.round(100 * explained)}% of its column's variance. ` +
      "Fills are close to typical values, and only errors that stand out in their own column can be found.",
  ];
}

function warnOfMagnitudes({ model }: Learnt): string[] {
  const { gains, lowest, highest, medians } = model;
  const long = indicesWhere(
    gains.length,
    (j) => lowest[j] >= 0 && medians[j] > 0 && highest[j] > LONG_REACH * medians[j],
  );
  return 3 * long.length >= gains.length
    ? [
        'The values span orders of magnitude. Their logarithms may fit better: set `preprocess` to "log".',
      ]
    : [];
}

/**
 * Where the noise is faint, a row is decided by its right cells outvoting its wrong ones. When many
 * rows are too short for that, their guesses bend the components as well.
 */
function outvoted(
  { ending }: Found,
  { model, rowTotals: { cells, trust } }: Learnt,
): Verdict | undefined {
  if (ending !== "edge" || median(model.noise) > FAINT ** 2) return undefined;
  const rank = model.strengths.length;
  const rows = indicesWhere(
    cells.length,
    (i) => trust[i] < cells[i] - 0.5 && 2 * trust[i] - cells[i] <= rank,
  );
  if (rows.length <= MOST_OUTVOTED * cells.length) return undefined;
  const warnings = warnOf(
    "row",
    rows,
    (names) =>
      `There are too many errors in ${names} for so few entries. The low-rank part there is a guess, and may have bent the rest.`,
  );
  return { stopReason: "unrecovered", warnings };
}

function stopFor(found: Found, learnt: Learnt): Verdict {
  const { model, totals } = learnt;
  // In a narrow table, the factor model has a use for every component that there is room for.
  const hasRunAway =
    found.ending === "rank-limit" && largestRank(found.state.task.problem) > SHORT_SIDE;
  const kurtosis = (sum(totals.fourthPowers) * sum(totals.trust)) / sum(totals.squares) ** 2;
  const isFlat =
    kurtosis < FLAT_KURTOSIS &&
    model.steps.every((step) => step === 0) &&
    model.strengths.length > 0;
  return (
    (hasRunAway ? objection(found) : undefined) ??
    (hasFeatures(found.state.task.problem) ? undefined : outvoted(found, learnt)) ??
    (isFlat ? noisyVerdict(found.state) : { stopReason: "noise-floor", warnings: [] })
  );
}

export function verdictOn(found: Found, learnt: Learnt): Verdict {
  const { options } = found.state.task;
  const { stopReason, warnings } = stopFor(found, learnt);
  return {
    stopReason,
    warnings: [
      ...warnings,
      ...warnOfBadRows(lostRows(learnt.model, learnt, learnt.rowTotals)),
      ...warnOfWeakness(learnt),
      ...(options.preprocess ? [] : warnOfMagnitudes(learnt)),
    ],
  };
}
