// Adds mended, ordinary rows to the principal components, which are those of a plain covariance.
import {
  add,
  scale,
  scaleColumns,
  sliceRows,
  squaredRowNorms,
  stacked,
  transpose,
} from "../linalg/arrange";
import { asColumn, standardise } from "../linalg/columns";
import { inner, multiply } from "../linalg/dense";
import { withPositiveLeads } from "../linalg/low-rank";
import { Matrix } from "../linalg/matrix";
import { chiSquareQuantile, clamp } from "../linalg/statistics";
import { allIndices, dot, products, reciprocals, sum, tabulate, times } from "../linalg/vector";
import { inOwnUnits } from "../model/assess";
import type { Scatter } from "../model/memory";
import type { PrincipalData } from "../model/principal-format";
import { RESOLUTION, type Spectrum, varianceBeyond } from "../subspace/shared/axes";
import { USUAL_CONFIDENCE } from "../subspace/shared/cutoffs";
import { LEAST_AXES, rankOfSpectrum } from "../subspace/trimmed/components";
import { columnSums } from "./absorb";
import { leadingAxes, SPARE_AXES } from "./sketch";

/** A model of the default method that has been readied for updates. */
export type Live = PrincipalData &
  Required<Pick<PrincipalData, "oddness" | "anomalyCutoff" | "memory" | "scatter">>;

/** The directions that the model does not follow have the mean variance `rest`, and go on falling evenly. */
function spectrumOf(known: Float64Array, rest: number, rows: number, columns: number): Spectrum {
  const [count, last] = [columns - known.length, known[known.length - 1]];
  let [low, high] = [0, 1];
  for (let halving = 0; halving < 30; halving++) {
    const fall = (low + high) / 2;
    if ((last * fall * (1 - fall ** count)) / (1 - fall) < rest * count) low = fall;
    else high = fall;
  }
  const variances = tabulate(Math.min(Math.max(LEAST_AXES, known.length), columns), (k) =>
    k < known.length ? known[k] : last * low ** (k + 1 - known.length),
  );
  const total = sum(known) + rest * count;
  return { rows: Math.max(Math.round(rows), 3), columns, variances, total, resolution: RESOLUTION };
}

/** No higher than the factor model has components for. */
function suggestionOf({ deviations, oddness }: Live, spectrum: Spectrum, floor: number): number {
  const most = Math.min(Math.max(deviations.length, oddness.bulk.length), spectrum.columns - 1);
  return clamp(rankOfSpectrum(spectrum, floor), 1, most);
}

/** The cutoffs follow at once; reviews then refine them. */
function forRank(model: Live, spectrum: Spectrum, rank: number): Partial<PrincipalData> {
  const { confidence = USUAL_CONFIDENCE, deviations, noise, precision } = model;
  const before = deviations.length;
  if (rank === before) return {};
  const ratio = Math.sqrt(varianceBeyond(spectrum, rank) / varianceBeyond(spectrum, before)) || 1;
  const finite = Number.isFinite(ratio) ? ratio : 1;
  const perCell = finite * Math.sqrt((spectrum.columns - before) / (spectrum.columns - rank));
  return {
    noise: noise * perCell,
    cellNoise: model.cellNoise.map((size) => Math.max(size * perCell, precision)),
    orthogonalCutoff: Math.max(model.orthogonalCutoff * finite, precision),
    scoreCutoff:
      model.scoreCutoff *
      Math.sqrt(chiSquareQuantile(confidence, rank) / chiSquareQuantile(confidence, before)),
  };
}

/** `mended` is in the factor model's units, and the count of `model.scatter` has faded already. */
export function withRowsAdded(model: Live, mended: Matrix): Live {
  const { scatter, oddness, center, precision } = model;
  const { unit, gains } = inOwnUnits(model);
  const [columns, rows] = [center.length, scatter.rows + mended.rows];
  const centred = standardise(
    mended,
    allIndices(mended.rows),
    products(center, reciprocals(oddness.units)),
    products(gains, oddness.units),
  );
  const shift = times(columnSums(centred), 1 / rows);

  const rest = Math.min(scatter.restDeviation / unit, 1) ** 2;
  const variances = Float64Array.of(...model.deviations, ...scatter.spareDeviations).map((size) =>
    Math.max((size / unit) ** 2, rest),
  );
  const before = spectrumOf(
    scatter.spareAxes.rows > 0 ? variances : Float64Array.of(...variances, rest),
    rest,
    scatter.rows,
    columns,
  );
  const kept = scatter.rows / rows;
  const { axes, energies } = leadingAxes(
    scaleColumns(
      transpose(stacked(model.components, scatter.spareAxes)),
      variances.map((each) => Math.sqrt(kept * (each - rest))),
    ),
    (block) =>
      add(
        scale(inner(centred, multiply(centred, block)), 1 / rows),
        multiply(asColumn(shift), inner(asColumn(shift), block)),
        -1,
      ),
    Math.min(model.deviations.length + SPARE_AXES, columns),
  );
  const leading = energies.map((energy) => energy + kept * rest);
  const total = kept * before.total + sum(squaredRowNorms(centred)) / rows - dot(shift, shift);
  const beyond = total - sum(leading);
  const left =
    beyond > RESOLUTION * total
      ? Math.min(beyond / (columns - leading.length), leading[leading.length - 1])
      : 0;
  const after = spectrumOf(leading, left, rows, columns);

  // The fit chose its rank with more to go on, so that stands until the rule changes its mind.
  const suggestedRank = suggestionOf(model, after, precision / unit);
  const isUnmoved =
    suggestedRank === (scatter.suggestedRank ?? suggestionOf(model, before, precision / unit));
  const rank = Math.min(
    model.fixedRank ?? (isUnmoved ? model.deviations.length : suggestedRank),
    leading.length,
  );
  const signed = transpose(
    withPositiveLeads({ left: new Matrix(0, leading.length), values: leading, right: axes }).right,
  );
  const sizes = leading.map((variance) =>
    variance > RESOLUTION * leading[0] ? Math.sqrt(variance) * unit : 0,
  );
  const learnt: Scatter = {
    rows,
    suggestedRank,
    spareAxes: sliceRows(signed, rank, signed.rows),
    spareDeviations: sizes.slice(rank),
    restDeviation: Math.sqrt(left) * unit,
    distances:
      rank === model.deviations.length ? scatter.distances : sliceRows(scatter.distances, 0, 0),
  };
  return {
    ...model,
    ...forRank(model, after, rank),
    center: center.map((value, j) => value + shift[j] / gains[j]),
    components: sliceRows(signed, 0, rank),
    deviations: sizes.slice(0, rank),
    scatter: learnt,
  };
}
