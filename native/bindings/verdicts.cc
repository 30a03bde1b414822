// Plain loops that turn what is expected of each cell into the parts of a result.
#include <algorithm>
#include <cmath>
#include <limits>

#include "../order.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

enum Part : size_t { kDeviations, kOutliers, kExcess, kFills, kRepaired };

constexpr double kLargest = std::numeric_limits<double>::max();

}  // namespace

// A cell's deviation is (data − expected) / (spread · widths[column]), where that divisor is at
// least `rounding` times the value. If the value is `stuck`, the deviation grows by `suspicion`, or
// in proportion if it is below 1. It is an outlier beyond `cutoff`. Its fill is expected + spread
// · shifts[column], within its column's row of `limits`. By `part`, `out` gets:
//   the deviations, and 0 at a gap;
//   1 at the outliers, and 0 elsewhere;
//   data − out at the outliers, and 0 elsewhere;
//   the fills;
//   the fills at the gaps and outliers, and what it holds elsewhere.
void verdicts(Arguments& arguments) {
  const size_t threads = arguments.threads();
  const Matrix data = arguments.matrix("data");
  const Matrix expected = arguments.matrix("expected", data.rows, data.columns);
  const Matrix spreads = arguments.matrix("spreads", data.rows, data.columns);
  const double* widths = arguments.vector("widths", data.columns);
  const double rounding = arguments.number("rounding");
  const double stuck = arguments.number("stuck");
  const double suspicion = arguments.number("suspicion");
  const double cutoff = arguments.number("cutoff");
  const double* shifts = arguments.vector("shifts", data.columns);
  const Matrix limits = arguments.matrix("limits", data.columns, 3);
  const size_t part = arguments.integer("part", kDeviations, kRepaired);
  const Matrix out = arguments.matrix("out", data.rows, data.columns);

  const auto judge = [&](size_t j, size_t at) {
    const double value = data.values[at];
    const double spread = std::min(spreads.values[at], kLargest);
    const double unit = std::max(spread * widths[j], rounding * std::abs(value));
    double deviation = (value - expected.values[at]) / unit;
    if (value == stuck) deviation += suspicion * std::clamp(deviation, -1.0, 1.0);
    const bool isOutlier = std::abs(deviation) > cutoff;
    double& result = out.values[at];
    if (part == kDeviations) {
      result = std::isnan(deviation) ? 0 : std::clamp(deviation, -kLargest, kLargest);
    } else if (part == kOutliers) {
      result = isOutlier ? 1 : 0;
    } else if (part == kExcess) {
      result = isOutlier ? value - result : 0;
    } else if (part == kFills || isOutlier || std::isnan(value)) {
      // The third limit is how far above the lowest a fill stays, unless it is surer than that.
      const double* limit = limits.row(j);
      const double lowest = limit[0] + (shifts[j] < 0 ? 0 : std::min(limit[2], spread));
      result = std::min(
          std::max(std::clamp(expected.values[at], -kLargest, kLargest) + spread * shifts[j],
                   lowest),
          limit[1]);
    }
  };
  parallelFor(data.rows, 1 + 16384 / (data.columns + 1),
              usefulThreads(threads, 32 * static_cast<double>(data.size())),
              [&](Range rows, size_t) {
                for (size_t i = rows.begin; i < rows.end; ++i) {
                  for (size_t j = 0; j < data.columns; ++j) judge(j, i * data.columns + j);
                }
              });
}

// With deviations as above, `out` gets three rows. For each row of the data: how many cells lie
// beyond `bad`; and of those beyond `least`, the largest size and the sum of log(size / least).
void surprises(Arguments& arguments) {
  const size_t threads = arguments.threads();
  const Matrix data = arguments.matrix("data");
  const Matrix expected = arguments.matrix("expected", data.rows, data.columns);
  const Matrix spreads = arguments.matrix("spreads", data.rows, data.columns);
  const double* widths = arguments.vector("widths", data.columns);
  const double least = arguments.number("least");
  const double bad = arguments.number("bad");
  const Matrix out = arguments.matrix("out", 3, data.rows);
  parallelFor(
      data.rows, 1 + 16384 / (data.columns + 1),
      usefulThreads(threads, 16 * static_cast<double>(data.size())), [&](Range rows, size_t) {
        std::vector<double> sizes(data.columns);
        for (size_t i = rows.begin; i < rows.end; ++i) {
          for (size_t j = 0, at = i * data.columns; j < data.columns; ++j, ++at) {
            sizes[j] = std::abs(data.values[at] - expected.values[at]) /
                       (std::min(spreads.values[at], kLargest) * widths[j]);
          }
          const size_t count =
              gatherInFront(sizes.data(), sizes.size(), [=](double size) { return size > least; });
          double badCells = 0, worst = 0, logs = 0;
          for (size_t k = 0; k < count; ++k) {
            const double size = std::min(sizes[k], kLargest);
            badCells += size > bad ? 1 : 0;
            worst = std::max(worst, size);
            logs += std::log(size / least);
          }
          out.row(0)[i] = badCells;
          out.row(1)[i] = worst;
          out.row(2)[i] = logs;
        }
      });
}

}  // namespace rpca::bindings
