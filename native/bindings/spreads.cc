// Robust centres and spreads of the columns of a matrix, from their order statistics.
#include <algorithm>
#include <cmath>
#include <limits>

#include "../order.h"
#include "../parallel.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

using Sample = std::vector<double>;

struct Spread {
  double center = std::numeric_limits<double>::quiet_NaN();
  double size = std::numeric_limits<double>::quiet_NaN();
};

double median(Sample& sample) {
  const auto middle = sample.begin() + static_cast<ptrdiff_t>(sample.size() / 2);
  selectInPlace(sample, sample.size() / 2);
  if (sample.size() % 2 == 1) return *middle;
  return *middle / 2 + *std::max_element(sample.begin(), middle) / 2;
}

// The median, and the median distance from it.
Spread medianDeviation(Sample& sample, size_t) {
  const double center = median(sample);
  for (double& value : sample) value = std::abs(value - center);
  return {center, median(sample)};
}

// The median, and the median distance from it of the values that are not on it.
Spread untiedDeviation(Sample& sample, size_t count) {
  const double center = medianDeviation(sample, count).center;
  sample.erase(std::remove(sample.begin(), sample.end(), 0.0), sample.end());
  return {center, sample.empty() ? 0 : median(sample)};
}

size_t pairsWithin(const Sample& sorted, double gap) {
  size_t pairs = 0;
  for (size_t high = 0, low = 0; high < sorted.size(); ++high) {
    while (sorted[high] - sorted[low] > gap) ++low;
    pairs += high - low;
  }
  return pairs;
}

// The median, and the gap that as many pairs lie within as `count` values make: Qn, unscaled.
Spread pairwiseGap(Sample& sample, size_t count) {
  constexpr int kHalvings = 30;
  std::sort(sample.begin(), sample.end());
  // Any `count` neighbours hold enough pairs, and the gap is at least 1 / count of the least span.
  double high = std::numeric_limits<double>::max();
  for (size_t i = count; i <= sample.size(); ++i) {
    high = std::min(high, sample[i - 1] - sample[i - count]);
  }
  const size_t wanted = count * (count - 1) / 2;
  if (pairsWithin(sample, 0) >= wanted) high = 0;
  double low = 0;
  for (int halving = 0; halving < kHalvings && high > 0; ++halving) {
    const double middle = low / 2 + high / 2;
    (pairsWithin(sample, middle) >= wanted ? high : low) = middle;
  }
  return {median(sample), high};
}

// The mean and standard deviation of the `count` values that vary least: the univariate MCD.
Spread tightestRun(Sample& sample, size_t count) {
  std::sort(sample.begin(), sample.end());
  // Sums run outwards from the middle, which every run holds, so no far value is ever subtracted.
  const size_t middle = sample.size() / 2;
  const double origin = sample[middle];
  Sample sums(sample.size() + 1);
  Sample squares(sample.size() + 1);
  const auto extend = [&](size_t to, size_t from, double value) {
    sums[to] = sums[from] + value;
    squares[to] = squares[from] + value * value;
  };
  for (size_t i = middle; i < sample.size(); ++i) extend(i + 1, i, sample[i] - origin);
  for (size_t i = middle; i-- > 0;) extend(i, i + 1, sample[i] - origin);

  Spread best{origin, std::numeric_limits<double>::infinity()};
  for (size_t end = count; end <= sample.size(); ++end) {
    const double mean = (sums[end - count] + sums[end]) / static_cast<double>(count);
    const double square = (squares[end - count] + squares[end]) / static_cast<double>(count);
    const double deviation = std::sqrt(std::max(square - mean * mean, 0.0));
    if (deviation < best.size) best = {origin + mean, deviation};
  }
  return best;
}

}  // namespace

// `share` of a column's finite entries, but always a majority, is the `count` of the statistic.
void spreads(Arguments& arguments) {
  constexpr Spread (*kStatistics[])(Sample&, size_t) = {medianDeviation, untiedDeviation,
                                                        pairwiseGap, tightestRun};
  const size_t allowedThreads = arguments.threads();
  const Matrix matrix = arguments.matrix("matrix");
  const auto statistic = kStatistics[arguments.integer("statistic", 0, 3)];
  const double share = arguments.number("share");
  require(share >= 0 && share <= 1, "share", "a number from 0 to 1");
  double* centers = arguments.vector("centers", matrix.columns);
  double* sizes = arguments.vector("sizes", matrix.columns);

  const size_t threads = usefulThreads(allowedThreads, 128 * static_cast<double>(matrix.size()));
  parallelFor(matrix.columns, 8, threads, [&](Range columns, size_t) {
    Sample sample;
    for (size_t j = columns.begin; j < columns.end; ++j) {
      sample.clear();
      for (size_t i = 0; i < matrix.rows; ++i) {
        const double value = matrix.row(i)[j];
        if (std::isfinite(value)) sample.push_back(value);
      }
      const auto wanted = static_cast<size_t>(share * static_cast<double>(sample.size()) + 0.5);
      const size_t count = std::max(wanted, sample.size() / 2 + 1);
      const Spread spread = sample.empty() ? Spread{} : statistic(sample, count);
      centers[j] = spread.center;
      sizes[j] = spread.size;
    }
  });
}

// Of the values that are not NaN, by linear interpolation; NaN if there are none.
void quantile(Arguments& arguments) {
  const Matrix values = arguments.matrix("values");
  const double fraction = arguments.number("fraction");
  require(fraction >= 0 && fraction <= 1, "fraction", "a number from 0 to 1");
  double* answer = arguments.vector("answer", 1);
  Sample sample(values.values, values.values + values.size());
  sample.erase(std::remove_if(sample.begin(), sample.end(), [](double x) { return x != x; }),
               sample.end());
  *answer = std::numeric_limits<double>::quiet_NaN();
  if (sample.empty()) return;
  const double place = fraction * static_cast<double>(sample.size() - 1);
  const auto whole = static_cast<size_t>(place);
  const double below = *answer = selectInPlace(sample, whole);
  if (place == std::floor(place)) return;
  const double above =
      *std::min_element(sample.begin() + static_cast<ptrdiff_t>(whole) + 1, sample.end());
  if (above != below) *answer += (place - std::floor(place)) * (above - below);
}

// Counts each column's cells: those present and those below zero; and of those off its centre, all,
// the whole numbers, the zeros and ones, and the twos. `counts` has a row for each of the six.
void census(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  const double* centers = arguments.vector("centers", matrix.columns);
  const Matrix counts = arguments.matrix("counts", 6, matrix.columns);
  for (size_t j = 0; j < matrix.columns; ++j) {
    size_t own[6] = {};
    for (size_t i = 0; i < matrix.rows; ++i) {
      const double value = matrix.row(i)[j];
      if (value != value) continue;
      own[0] += 1;
      own[1] += value < 0;
      if (value == centers[j]) continue;
      own[2] += 1;
      // Adding 2⁵² rounds a smaller size to a whole number, and any larger one is whole.
      const double size = std::abs(value);
      if (size < 0x1p52 && size + 0x1p52 - 0x1p52 != size) continue;
      own[3] += 1;
      own[4] += value == 0 || value == 1;
      own[5] += value == 2;
    }
    for (size_t k = 0; k < 6; ++k) counts.row(k)[j] = static_cast<double>(own[k]);
  }
}

}  // namespace rpca::bindings
