// One cell of the factor model: what the others predict for it, and how far to trust it.
#pragma once

#include "functions.h"

namespace rpca {
namespace {

// What the regression of a row says of one of its cells, in the model's units.
struct Evidence {
  Vector value;
  Vector fitted;
  Vector pull;         // The cell's precision in that regression.
  Vector rowDoubt;     // The variance of `fitted` that comes from the scores, at a row scale of 1.
  Vector columnDoubt;  // And from the loadings.
  Vector rowScale;
};

struct Judgement {
  Vector expected;
  Vector spread;      // The scale of the Student t that the cell follows, if it is right.
  Vector trust;       // The probability that it is right; 0 at a gap.
  Vector weight;      // Its say in the next regressions.
  Vector square;      // Its squared score, bounded by the tail.
  Vector misfit;      // The same without allowing for skew. The mean is 1 when the model holds.
  Vector noiseShare;  // The share of its variance that is noise.
  Vector logSize;     // Of the expected value, which the noise may follow.
  Vector logDensity;
};

// Allowing for skew raises a variance at most this many times, beside a step between whole numbers.
constexpr double kMostSkew = 3;

inline Vector squaredSize(const ColumnTraits& column, Vector value, Vector doubt) {
  const Vector size = larger(smaller(value, column.ceiling - value), broadcast(column.floor));
  return (size * size + doubt) * (1 / (column.size * column.size)) + column.leastSize;
}

// With `isFitted`, the cell has pulled its column's loadings too, and that is undone.
RPCA_INLINE Judgement judgeCell(const ColumnTraits& column, const Evidence& cell, bool isFitted) {
  const auto isPresent = cell.value == cell.value;
  const Vector release = 1 / larger(1 - cell.pull * cell.rowDoubt, broadcast(1e-9));
  const Vector columnRelease =
      isFitted ? 1 / larger(1 - cell.pull * cell.columnDoubt / cell.rowScale, broadcast(0.02))
               : broadcast(1);
  const Vector gap = isPresent ? cell.value - cell.fitted : Vector{};
  const Vector error = gap * release * columnRelease;
  const Vector doubt = cell.rowScale * cell.rowDoubt * release + cell.columnDoubt * columnRelease;

  Judgement out;
  out.expected = cell.fitted - (error - gap);
  const Vector squared = squaredSize(column, out.expected, doubt);
  out.logSize = 0.5 * logarithm(squared);
  const Vector growth = column.power > 0 ? exponential(column.power * out.logSize) : broadcast(1);
  const Vector noise = cell.rowScale * column.noise * growth;
  const Vector precision = 1 / (noise + doubt);
  out.noiseShare = noise * precision;

  // Noise that follows the mean is skewed. Its variance a third of the way to the value allows for
  // that, as Anscombe's residuals do; the bound keeps a wild value from excusing itself.
  Vector variance = noise + doubt;
  if (column.power > 0) {
    const Vector ratio = squaredSize(column, out.expected + error * (1. / 3), doubt) / squared;
    variance = smaller(noise * exponential(0.5 * column.power * logarithm(ratio)) + doubt,
                       kMostSkew * variance + 0.5 * column.step * column.step);
  }
  const Vector sharpness = inverseRoot(variance);
  out.spread = variance * sharpness;
  const Vector score = error * sharpness;
  const Vector say = (1 + column.tail) / (1 + column.tail * score * score);
  out.square = say * score * score;
  out.misfit = say * error * error * precision;

  // A right cell follows a Student t, and a wrong one a Cauchy that is wider than the column.
  const Vector falloff = (0.5 + 0.5 / column.tail) * logarithm(1 + column.tail * score * score);
  const Vector right = column.rightDensity * sharpness * exponential(-falloff);
  const Vector breadth = column.breadth * (1 + variance);
  const Vector wrong = column.wrongDensity * squareRoot(breadth) / (breadth + error * error);
  const Vector trust = right / (right + wrong);
  out.trust = isPresent && trust > 1e-12 ? trust : Vector{};
  out.weight = out.trust * say / growth;
  out.logDensity = isPresent ? logarithm(right + wrong) : Vector{};
  return out;
}

}  // namespace
}  // namespace rpca
