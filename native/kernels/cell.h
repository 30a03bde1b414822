// Cells of the factor model: what the others predict for each, and how far to trust it. A panel
// holds cells of one column, or of one row; its `column` has numbers or panels to match.
#pragma once

#include "arithmetic.h"

namespace rpca {
namespace {

// What the regression of a row says of one of its cells, in the model's units and from its
// column's centre.
struct Evidence {
  Panel value;
  Panel fitted;
  Panel pull;         // The cell's precision in that regression.
  Panel rowDoubt;     // The variance of `fitted` that comes from the scores, at a row scale of 1.
  Panel columnDoubt;  // And from the loadings.
  Panel rowScale;
  Panel rowShare;  // One over that.
};

struct Judgement {
  Panel expected;
  Panel spread;      // The scale of the Student t that the cell follows, if it is right.
  Panel trust;       // The probability that it is right; 0 at a gap.
  Panel weight;      // Its say in the next regressions.
  Panel square;      // Its squared score, bounded by the tail.
  Panel misfit;      // The same without allowing for skew. The mean is 1 when the model holds.
  Panel noiseShare;  // The share of its variance that is noise.
  Panel size;        // The square of that of the expected value, which the noise may follow.
  Panel density;     // 1 at a gap.
};

// Allowing for skew raises a variance at most this many times, beside a step between whole numbers.
constexpr double kMostSkew = 3;

// Values are bounded by this, so that their squares stay finite.
constexpr double kWildest = kIsSingle ? 1e8 : 1e60;

// NaN passes through.
RPCA_INLINE Panel bounded(const Panel& value) {
  return larger(-kWildest, smaller(kWildest, value));
}

template <typename Column>
RPCA_INLINE Panel squaredSize(const Column& column, const Panel& centred, const Panel& doubt) {
  const Panel value = centred + column.centre;
  const Panel size = larger(smaller(value, column.ceiling - value), column.floor);
  return (size * size + doubt) * (1. / (column.size * column.size)) + column.leastSize;
}

// Which regressions a cell has pulled towards itself. Judging it undoes that.
enum class Pulled { kNone, kRow, kRowAndColumn };

template <typename Column>
RPCA_INLINE Judgement judgeCells(const Column& column, const Evidence& cell, Pulled pulled) {
  Panel error = ifPresent(cell.value, cell.value - cell.fitted);
  Panel doubt = cell.columnDoubt;
  Judgement out;
  out.expected = cell.fitted;
  if (pulled != Pulled::kNone) {
    const Panel rowRest = larger(1. - cell.pull * cell.rowDoubt, kIsSingle ? 1e-6 : 1e-9);
    const Panel columnRest = pulled == Pulled::kRow
                                 ? panelOf(1)
                                 : larger(1. - cell.pull * cell.columnDoubt * cell.rowShare, 0.02);
    const Panel release = 1. / (rowRest * columnRest);
    doubt = (cell.rowScale * cell.rowDoubt * columnRest + cell.columnDoubt * rowRest) * release;
    out.expected = cell.fitted - (error * release - error);
    error = error * release;
  }

  out.size = squaredSize(column, out.expected, doubt);
  const bool grows = isAnyPositive(column.power);
  const Panel growth = grows ? exponential(0.5 * column.power * logarithm(out.size)) : panelOf(1);
  const Panel noise = cell.rowScale * column.noise * growth;

  // Noise that follows the mean is skewed. Its variance a third of the way to the value allows for
  // that, as Anscombe's residuals do; the bound keeps a wild value from excusing itself.
  Panel variance = noise + doubt;
  if (grows) {
    const Panel ratio = squaredSize(column, out.expected + error * (1. / 3), doubt) / out.size;
    variance = smaller(noise * exponential(0.5 * column.power * logarithm(ratio)) + doubt,
                       kMostSkew * variance + 0.5 * column.step * column.step);
  }
  const Panel sharpness = roughInverseRoot(variance);
  const Panel precision = grows ? 1. / (noise + doubt) : sharpness * sharpness;
  out.noiseShare = noise * precision;
  out.spread = variance * sharpness;
  const Panel score = error * sharpness;
  const Panel stretch = 1. + column.tail * score * score;
  const Panel say = (1. + column.tail) / stretch;
  out.square = say * score * score;
  out.misfit = say * error * error * precision;

  // A right cell follows a Student t, and a wrong one a Cauchy that is wider than the column. Both
  // densities are times `reach` here, which spares a division.
  const Panel breadth = column.breadth * (1. + variance);
  const Panel reach = breadth + error * error;
  const Panel wrong = column.wrongDensity * (breadth * roughInverseRoot(breadth));
  const Panel falloff = (-0.5 - 0.5 / column.tail) * logarithm(stretch);
  const Panel right = ifAbove(falloff, -kLargestExponent,
                              column.rightDensity * sharpness * reach * exponential(falloff), 0.);
  const Panel trust = right / (right + wrong);
  out.trust = ifPresent(cell.value, ifAbove(trust, 1e-12, trust, 0.));
  out.weight = grows ? out.trust * say / growth : out.trust * say;
  out.density = ifEqual(cell.value, cell.value, (right + wrong) / reach, 1.);
  return out;
}

// What cells add to their columns' totals, in the order of lib/linalg/sweep.ts. The column's
// `lowest` and `highest` must be in the units of `raw`.
template <typename Column>
RPCA_INLINE std::array<Panel, kColumnTotals> termsOf(const Column& column, const Panel& raw,
                                                     const Judgement& cell) {
  const Panel say = cell.trust * cell.noiseShare;
  const Panel logSize = 0.5 * logarithm(cell.size);
  return {ifPresent(raw, 1.),
          cell.trust,
          cell.trust * cell.square,
          cell.trust * cell.square * cell.square,
          say,
          say * cell.misfit,
          say * logSize,
          say * logSize * logSize,
          say * logSize * cell.misfit,
          logarithm(cell.density),
          ifEqual(raw, column.lowest, 1., 0.),
          ifEqual(raw, column.highest, 1., 0.),
          ifAbove(cell.trust, 0.5, -1. * raw, -HUGE_VAL),
          ifAbove(cell.trust, 0.5, raw, -HUGE_VAL)};
}

// Two cells that contradict each other would flip together for ever, if weights moved at once.
RPCA_INLINE Panel laggedWeight(const Lag& lag, const Panel& before, const Panel& weight) {
  return smaller(weight + lag.inertia * (before - weight), lag.most * weight);
}

}  // namespace
}  // namespace rpca
