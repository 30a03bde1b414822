// One strength for a pixel, from the deviations of its channels.
import { identity, scaleColumns, scaleRows, squaredRowNorms } from "../linalg/arrange";
import { scatter, standardise } from "../linalg/columns";
import { multiply, symmetricEigen } from "../linalg/dense";
import { nonzeroOffsets } from "../linalg/entries";
import { Matrix } from "../linalg/matrix";
import { Residual } from "../linalg/residual";
import { allIndices, filled, indicesWhere, largestSize, sum, tabulate } from "../linalg/vector";
import { OUTLIER_STRENGTH } from "../solver/influence";
import { freedomOf, Radial } from "./radial";

/**
 * The share of each channel's variance that is taken to be its own, however alike they look. Their
 * spreads are estimates, so equal noise in all of them gives deviations that differ a little.
 */
const OWN_SHARE = 0.02;
const FEWEST_PIXELS = 30;
/** The strengths at which a distance is matched to a deviation. The match is nearly a straight line. */
const ANCHORS = [3, 6];

/** How the noise of the channels goes together. */
export interface ChannelNoise {
  /** Takes a pixel's deviations to independent ones. */
  readonly whitening: Matrix;
  /** A pixel at the Mahalanobis distance `offset + slope · s` is as rare as a deviation of s. */
  readonly offset: number;
  readonly slope: number;
}

/** The outliers of a block: the offset of each pixel's first channel, and its strength. */
export type StrongPixels = Record<"starts" | "strengths", Float64Array>;

/** Bounded, since exact data has deviations whose squares would overflow. */
const bounded = (deviations: Matrix): Matrix =>
  standardise(
    deviations,
    allIndices(deviations.rows),
    filled(deviations.columns, 0),
    filled(deviations.columns, 1),
  );

/** Of the pixels that no channel speaks against. Exact data has none to go by. */
function correlationsOf(sample: Matrix): Matrix {
  const channels = sample.columns;
  const quiet = indicesWhere(sample.rows, (k) => largestSize(sample.row(k)) <= OUTLIER_STRENGTH);
  if (quiet.length < FEWEST_PIXELS) return identity(channels);
  const moments = scatter(sample, quiet, filled(channels, 0));
  const gains = tabulate(channels, (channel) => 1 / Math.sqrt(moments.get(channel, channel)));
  return gains.every(Number.isFinite)
    ? scaleRows(scaleColumns(moments, gains), gains)
    : identity(channels);
}

/** @param sample The deviations of some pixels, a row each, with outliers among them. */
export function channelNoise(sample: Matrix): ChannelNoise {
  const { values, vectors } = symmetricEigen(correlationsOf(sample));
  const variances = values.map((value) => OWN_SHARE + (1 - OWN_SHARE) * value);
  const whitening = scaleColumns(
    vectors,
    variances.map((variance) => 1 / Math.sqrt(variance)),
  );
  // Grey pictures vary in one direction only, and are then judged as they are in grey.
  const directions = Math.max(sum(values.map((value, k) => value / variances[k])), 1);
  // Real noise is loud in all channels at once, so its distances reach farther than a Gaussian's.
  const distances = squaredRowNorms(multiply(bounded(sample), whitening)).map(Math.sqrt);
  const freedom = freedomOf(distances, directions);
  const [alone, together] = [1, directions].map((count) => new Radial(count, freedom));
  const [near, far] = ANCHORS.map((size) => together.reach(alone.shareBeyond(size)));
  const slope = (far - near) / (ANCHORS[1] - ANCHORS[0]);
  return { whitening, offset: near - slope * ANCHORS[0], slope };
}

/** The pixels whose strength is beyond `cutoff`. */
export function strongPixels(
  deviations: Matrix,
  data: ArrayLike<number>,
  { whitening, offset, slope }: ChannelNoise,
  cutoff: number,
): StrongPixels {
  const channels = whitening.rows;
  const { rows, columns } = deviations;
  const pixels = new Matrix((rows * columns) / channels, channels, bounded(deviations).data);
  const whitened = multiply(pixels, whitening).data;
  // Only a pixel that is this far out in some direction can be beyond the cutoff.
  const far = Residual.of(new Matrix(rows, columns, whitened)).excess({
    lines: filled(rows, (offset + slope * cutoff) / Math.sqrt(channels)),
    positions: filled(columns, 1),
  });

  const [starts, strengths]: number[][] = [[], []];
  let start = -channels;
  for (const at of nonzeroOffsets(far)) {
    if (at < start + channels) continue;
    start = at - (at % channels);
    let [squares, largest, hasGap] = [0, 0, false];
    for (let k = start; k < start + channels; k++) {
      squares += whitened[k] ** 2;
      largest = Math.max(largest, Math.abs(deviations.data[k]));
      hasGap ||= Number.isNaN(data[k]);
    }
    const joint = (Math.sqrt(squares) - offset) / slope;
    // A gap's deviation of 0 would pass for a change of hue.
    const strength = hasGap ? Math.min(joint, largest) : joint;
    if (strength <= cutoff) continue;
    starts.push(start);
    strengths.push(strength);
  }
  return { starts: Float64Array.from(starts), strengths: Float64Array.from(strengths) };
}
