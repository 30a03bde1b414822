// What the rows before and after say of each cell's error.
#include <algorithm>
#include <cmath>

#include "bindings.h"

namespace rpca::bindings {
namespace {

// Two hints at a cell's error, in its spreads: its neighbours' errors, and how far their values lie
// from what was expected of it. Both are interpolated.
struct Hints {
  double errors = 0;
  double values = 0;
  double distance = 0;  // 1 between adjacent rows; it grows as a random walk's variance does.
  // With neighbours on one side alone: how far a trend could have moved each hint since the
  // nearest.
  double errorsDrift = 0;
  double valuesDrift = 0;
};

struct Series {
  Matrix data;
  Matrix expected;
  Matrix spreads;
  Matrix trustedExpected;  // A cell is trusted if it is within `cut` of these spreads of this.
  Matrix trustedSpreads;
  double cut = 0;
  size_t reach = 0;

  bool isTrusted(size_t at) const {
    return std::abs(data.values[at] - trustedExpected.values[at]) < cut * trustedSpreads.values[at];
  }

  double error(size_t at) const { return data.values[at] - expected.values[at]; }

  double score(size_t at) const { return error(at) / spreads.values[at]; }

  size_t beside(size_t at, bool after, size_t steps) const {
    return after ? at + steps * data.columns : at - steps * data.columns;
  }

  // To the first trusted cell beyond `passed` steps, or 0.
  size_t stepsToTrusted(size_t row, size_t at, bool after, size_t passed = 0) const {
    const size_t room = std::min(reach, after ? data.rows - 1 - row : row);
    for (size_t steps = passed + 1; steps <= room; ++steps) {
      if (isTrusted(beside(at, after, steps))) return steps;
    }
    return 0;
  }

  Hints hints(size_t row, size_t at) const {
    const size_t steps[] = {stepsToTrusted(row, at, false), stepsToTrusted(row, at, true)};
    Hints sums;
    double nearness = 0;
    for (const bool after : {false, true}) {
      if (steps[after] == 0) continue;
      const size_t other = beside(at, after, steps[after]);
      const double weight = 1 / static_cast<double>(steps[after]);
      sums.errors += weight * error(other);
      sums.values += weight * (data.values[other] - expected.values[at]);
      nearness += weight;

      // Between two neighbours a trend cancels, so the links know nothing of it.
      const size_t next = steps[!after] == 0 ? stepsToTrusted(row, at, after, steps[after]) : 0;
      if (next == 0) continue;
      const size_t beyond = beside(at, after, next);
      const double rate =
          1 / (weight * static_cast<double>(next - steps[after]) * spreads.values[at]);
      sums.errorsDrift = rate * (error(other) - error(beyond));
      sums.valuesDrift = rate * (data.values[other] - data.values[beyond]);
    }
    if (nearness == 0) return sums;
    const double unit = 1 / (nearness * spreads.values[at]);
    return {sums.errors * unit, sums.values * unit, 2 / nearness, sums.errorsDrift,
            sums.valuesDrift};
  }
};

constexpr size_t kSums = 7;

}  // namespace

// `links` has a row for each column: the coefficients of the two hints, and the share of the
// variance that they leave. For the cells between trusted neighbours, `sums` gets the count and the
// lower triangle of the products of (errors, values, score).
void neighbours(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  Series series;
  series.data = arguments.matrix("data");
  const size_t rows = series.data.rows;
  const size_t columns = series.data.columns;
  series.expected = arguments.matrix("expected", rows, columns);
  series.spreads = arguments.matrix("spreads", rows, columns);
  series.trustedExpected = arguments.matrix("trusted expected", rows, columns);
  series.trustedSpreads = arguments.matrix("trusted spreads", rows, columns);
  series.cut = arguments.number("cut");
  series.reach = arguments.integer("reach", 1, 1024);
  const Matrix links = arguments.matrix("links", columns, 3);
  const Matrix expected = arguments.matrix("new expected", rows, columns);
  const Matrix spreads = arguments.matrix("new spreads", rows, columns);
  const Matrix sums = arguments.matrix("sums", columns, kSums);

  const size_t threads = usefulThreads(allowedThreads, 128 * static_cast<double>(expected.size()));
  parallelFor(columns, std::clamp<size_t>(columns / 2, 1, 32), threads, [&](Range own, size_t) {
    std::vector<double> totals(own.size() * kSums);
    for (size_t i = 0; i < rows; ++i) {
      for (size_t j = own.begin, at = i * columns + j; j < own.end; ++j, ++at) {
        const auto [errors, values, distance, errorsDrift, valuesDrift] = series.hints(i, at);
        const double* link = links.row(j);
        const double explained = 1 - link[2];
        const double fading = distance == 1                   ? 1
                              : distance > 0 && explained > 0 ? std::pow(explained, distance - 1)
                                                              : 0;
        const double hinted = fading * (link[0] * errors + link[1] * values);
        const double spread = series.spreads.values[at];
        expected.values[at] = series.expected.values[at] + hinted * spread;
        const double drift = fading * (link[0] * errorsDrift + link[1] * valuesDrift);
        spreads.values[at] = spread * std::sqrt(1 - fading * explained + drift * drift);

        if (distance != 1 || !series.isTrusted(at)) continue;
        const double score = series.score(at);
        const double terms[kSums] = {1,
                                     errors * errors,
                                     values * errors,
                                     values * values,
                                     score * errors,
                                     score * values,
                                     score * score};
        for (size_t k = 0; k < kSums; ++k) totals[(j - own.begin) * kSums + k] += terms[k];
      }
    }
    std::copy(totals.begin(), totals.end(), sums.row(own.begin));
  });
}

}  // namespace rpca::bindings
