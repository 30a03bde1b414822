// Sharp peaks that come every season, such as a nightly job. They touch so few moments that the folded
// model would take them for errors, so they are taken out before it, and put back after.
import { columnOf, copy } from "../linalg/arrange";
import { blankForecast, type Forecast } from "../linalg/cells";
import type { Matrix } from "../linalg/matrix";
import { gaussianSize, median, quantile } from "../linalg/statistics";
import { tabulate, times } from "../linalg/vector";

/** In spreads: the least height of a peak, and how far the median of one season could be off by chance. */
const HEIGHT = { least: 1.5, chance: 6.5 };
/** A tower is measured from the median within `reach`, by the steps that most rows stay within. It must be `margin` times a peak. */
const TOWER = { reach: 3, usualShare: 0.75, margin: 3 };
const FEWEST_SEASONS = 3;
/** Fewer say nothing of how much a peak varies. */
const SEASONS_FOR_SPREAD = 8;

export interface Peak {
  /** It comes at the rows whose time, from the fit's first row, leaves this remainder of `cycle`. */
  readonly phase: number;
  readonly cycle: number;
  readonly column: number;
  readonly height: number;
  /** How much the height varies. */
  readonly spread: number;
}

/** Visits the offset of each of a peak's cells, in rows of which the first comes at `time`. */
function forEachCell(
  { rows, columns }: Matrix,
  peak: Peak,
  time: number,
  visit: (at: number) => void,
): void {
  const { phase, cycle, column } = peak;
  for (let i = (((phase - time) % cycle) + cycle) % cycle; i < rows; i += cycle) {
    visit(i * columns + column);
  }
}

/** The rows, of which the first comes at `time`, plus `sign` times the peaks. */
export function withPeaks(
  data: Matrix,
  peaks: readonly Peak[],
  time: number,
  sign: 1 | -1,
): Matrix {
  const moved = peaks.length > 0 ? copy(data) : data;
  for (const peak of peaks) {
    forEachCell(data, peak, time, (at) => (moved.data[at] += sign * peak.height));
  }
  return moved;
}

export function forecastWithPeaks(
  { expected, spreads }: Forecast,
  peaks: readonly Peak[],
  time: number,
): Forecast {
  const wider = peaks.length > 0 ? copy(spreads) : spreads;
  for (const peak of peaks) {
    forEachCell(
      wider,
      peak,
      time,
      (at) => (wider.data[at] = Math.hypot(wider.data[at], peak.spread)),
    );
  }
  return { expected: withPeaks(expected, peaks, time, 1), spreads: wider };
}

/** The times of the season at which most values miss their forecast alike. */
export function peaksIn(
  data: Matrix,
  { expected, spreads }: Forecast,
  cycle: number,
  margin = 1,
): Peak[] {
  const peaks: Peak[] = [];
  for (let first = 0; first < cycle * data.columns; first++) {
    const stride = cycle * data.columns;
    const seasons = Math.ceil((data.data.length - first) / stride);
    const all = tabulate(
      seasons,
      (k) => data.data[first + k * stride] - expected.data[first + k * stride],
    );
    const misses = all.filter((miss) => !Number.isNaN(miss));
    if (misses.length < FEWEST_SEASONS) continue;
    const [height, usual] = [
      median(misses),
      median(tabulate(seasons, (k) => spreads.data[first + k * stride])),
    ];
    const own = median(misses.map((miss) => Math.abs(miss - height))) / gaussianSize(0.5);
    const least = Math.max(
      HEIGHT.least * usual,
      (HEIGHT.chance * Math.max(usual, own / 2)) / Math.sqrt(misses.length),
    );
    // In few seasons, one spike makes the others miss alike. It misses the other way itself.
    const slightest = quantile(
      times(misses, Math.sign(height)),
      misses.length < SEASONS_FOR_SPREAD ? 0 : 0.25,
    );
    if (!(Math.abs(height) > margin * least && slightest > 0)) continue;
    const spread =
      misses.length < SEASONS_FOR_SPREAD || own <= usual
        ? 0
        : own * Math.sqrt(1 - (usual / own) ** 2);
    peaks.push({
      phase: Math.floor(first / data.columns),
      cycle,
      column: first % data.columns,
      height,
      spread,
    });
  }
  return peaks;
}

/** The peaks that tower over their neighbours. Given enough seasons, a model would half learn these. */
export function towersIn(data: Matrix, cycle: number): Peak[] {
  const forecast = blankForecast(data);
  for (let j = 0; j < data.columns; j++) {
    const values = columnOf(data, j);
    const around = values.map((_, i) =>
      median(values.subarray(Math.max(i - TOWER.reach, 0), i + TOWER.reach + 1)),
    );
    const step = quantile(
      values.map((value, i) => Math.abs(value - values[i - 1])),
      TOWER.usualShare,
    );
    around.forEach((value, i) => {
      forecast.expected.data[i * data.columns + j] = value;
      forecast.spreads.data[i * data.columns + j] =
        step / (Math.SQRT2 * gaussianSize(TOWER.usualShare));
    });
  }
  return peaksIn(data, forecast, cycle, TOWER.margin);
}

/** For rows that do not follow the fitted ones: the time of the first, at which the peaks fit best. */
export function likeliestTime(data: Matrix, peaks: readonly Peak[]): number {
  const centres = tabulate(data.columns, (j) => median(columnOf(data, j)));
  const gains = tabulate(
    peaks.reduce((longest, { cycle }) => Math.max(longest, cycle), 1),
    (time) => {
      let gain = 0;
      for (const peak of peaks) {
        forEachCell(data, peak, time, (at) => {
          const share = (data.data[at] - centres[peak.column]) / peak.height;
          gain += Math.abs(share) - Math.abs(share - 1) || 0;
        });
      }
      return gain;
    },
  );
  return gains.indexOf(gains.reduce((best, gain) => Math.max(best, gain)));
}
