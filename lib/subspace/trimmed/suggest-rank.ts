// The rank rule expects noise of one size in every column. This corrects the variances that it sees.
import { pickRows, scaleRows, squaredRowNorms, submatrix, transpose } from "../../linalg/arrange";
import { countObserved } from "../../linalg/entries";
import { allIndices, largestSize, pick, sum, tabulate, times } from "../../linalg/vector";
import type { Rows } from "../../model/mend";
import { type Axes, principalAxes, type Spectrum } from "../shared/axes";
import { distinctColumns } from "../shared/distinct-columns";
import { withoutGappedCopies } from "../shared/gapped-copies";
import { chooseRank, leavesNoNoise, SMALL_SHARE } from "../shared/rank";

/** Columns that all have this share of the fullest one's entries have even enough noise. */
const EVENLY_FULL = 0.75;
/** With this many columns a row, the noise is spread evenly over the axes, copies or not. */
const WIDE = 20;

export interface Evidence {
  /** The rows with their gaps, and with those filled by `usual` components. */
  readonly given: Rows;
  readonly mended: Rows;
  readonly usual: number;
  /** The rows that are fitted, and their axes. */
  readonly kept: Uint32Array;
  readonly axes: Axes;
}

export interface Suggestion {
  /** 0 when no component stands above the noise. */
  readonly suggestedRank: number;
  /** How many columns are neither constant nor copies. */
  readonly dimension: number;
}

/** Filled cells echo the components that filled them, even ones that are only noise. */
function discounted(spectrum: Spectrum, rank: number, ownShare: number): Spectrum {
  const variances = spectrum.variances.map((variance, k) =>
    k < rank
      ? Math.max(variance * Math.sqrt(ownShare), spectrum.variances.at(rank) ?? 0)
      : variance,
  );
  return {
    ...spectrum,
    variances,
    total: spectrum.total - sum(spectrum.variances) + sum(variances),
  };
}

/**
 * Filled cells carry no noise, so beside emptier columns the noise of the full ones would stand out.
 * This adds to each variance what the emptier columns would give it, were they as full.
 *
 * @param counts The entries of each column.
 */
function withNoiseRestored(axes: Axes, counts: Float64Array, usual: number): Spectrum {
  const { rows, columns, variances } = axes;
  const fullness = times(counts, 1 / largestSize(counts));
  if (!fullness.some((share) => share < EVENLY_FULL)) return axes;

  // The noise fills about as many directions as the entries would fill columns. Take the middle one.
  const worth = sum(fullness);
  const middle = Math.max(Math.floor(Math.min(worth, rows - 1) / 2), usual);
  // With few full columns that one may still be signal, and so much noise would bury it.
  const noise =
    variances
      .subarray(Math.min(middle, variances.length - 1))
      .find((variance) => variance < SMALL_SHARE * axes.total) ?? 0;
  const lacking = (noise * (columns - worth) * Math.min(rows, worth)) / worth;

  // With fewer rows than columns, noise in any column spreads evenly over the axes.
  let added: Float64Array = variances.map(() => lacking / rows);
  if (rows > columns) {
    const sizes = fullness.map((share) => Math.sqrt(noise * (1 - share)));
    added = squaredRowNorms(transpose(scaleRows(axes.leading(variances.length).loadings, sizes)));
  }
  const restored = tabulate(variances.length, (k) => variances[k] + added[k]);
  return { ...axes, variances: restored.sort().reverse(), total: axes.total + lacking };
}

export function suggestRank(evidence: Evidence, floor: number): Suggestion {
  const { given, mended, usual, kept } = evidence;
  const { data, observed } = mended;
  const ownShare = sum(pick(observed, kept)) / (kept.length * data.columns);
  let distinct = distinctColumns(data, kept, floor);
  if (ownShare < 1 && distinct.length < WIDE * kept.length) {
    distinct = withoutGappedCopies(given.data, kept, distinct, floor);
  }
  const dimension = distinct.length;
  if (dimension < 2) return { suggestedRank: dimension, dimension };

  const isReduced = dimension < data.columns;
  const axes = isReduced
    ? principalAxes(submatrix(data, kept, distinct), allIndices(kept.length), usual + 10)
    : evidence.axes;
  let spectrum: Spectrum = axes;
  if (ownShare < 1) {
    const counts = countObserved(pickRows(given.data, kept), "data").positions;
    spectrum = withNoiseRestored(axes, pick(counts, distinct), usual);
  }
  const rank = chooseRank(discounted(spectrum, usual, ownShare), floor);
  return { suggestedRank: isReduced && leavesNoNoise(axes, rank) ? dimension : rank, dimension };
}
