// Sharpens the scales of single lines with what all the lines have in common.
import { clamp, gaussianSize, median } from "../../linalg/statistics";
import { tabulate } from "../../linalg/vector";
import { type LineBudget, scaleError } from "../../solver/scale";

/** A line this many deviations from the trend keeps its own scale. Erring low raises false alarms. */
const DISTINCT = { above: 3.5, below: -7 };

const logs = (values: Float64Array): Float64Array =>
  tabulate(values.length, (i) => Math.log(values[i]));

/** The values less their median, and a robust standard deviation of that. */
export function centred(values: Float64Array): {
  offsets: Float64Array;
  centre: number;
  spread: number;
} {
  const centre = median(values);
  const offsets = tabulate(values.length, (i) => values[i] - centre);
  return {
    offsets,
    centre,
    spread: median(offsets.map(Math.abs)) / gaussianSize(0.5),
  };
}

/** From 0, for noise in proportion to a line's size, to 1, for the same noise in every line. */
function slopeOnGains(logScales: Float64Array, logGains: Float64Array): number {
  const { offsets: x, spread } = centred(logGains);
  const { offsets: y } = centred(logScales);
  const slopes = tabulate(x.length, (i) => (Math.abs(x[i]) > spread ? y[i] / x[i] : NaN));
  const slope = median(slopes);
  return Number.isNaN(slope) ? 1 : clamp(slope, 0, 1);
}

/**
 * A short line measures its own scale poorly. So each scale is drawn towards the trend of all lines,
 * by as much as sampling error explains their spread (empirical Bayes).
 */
export function pooledScales(
  scales: Float64Array,
  gains: Float64Array,
  budget: LineBudget,
): Float64Array {
  const [logScales, logGains] = [logs(scales), logs(gains)];
  const slope = slopeOnGains(logScales, logGains);
  const { offsets, centre, spread } = centred(
    tabulate(scales.length, (i) => logScales[i] - slope * logGains[i]),
  );
  const errors = tabulate(scales.length, (i) => scaleError(budget, i));
  // The spread is itself an estimate, so it has to exceed sampling error by a clear margin.
  const chanceVariance = median(errors) ** 2 * (1 + 5 / Math.sqrt(scales.length));
  const trueVariance = Math.max(spread ** 2 - chanceVariance, 0);
  return tabulate(scales.length, (i) => {
    const variance = trueVariance + errors[i] ** 2;
    const deviations = offsets[i] / Math.sqrt(variance);
    const isDistinct = deviations > DISTINCT.above || deviations < DISTINCT.below;
    const trust = isDistinct ? 1 : trueVariance / variance;
    // Doubt about a scale makes its line's residuals look heavy-tailed, so allow for it.
    const allowance = (1 + trust) * errors[i] ** 2;
    return Math.exp(slope * logGains[i] + centre + trust * (offsets[i] || 0) + allowance);
  });
}
