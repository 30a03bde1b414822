// Plain loops that pick entries out of a matrix.
#include <algorithm>

#include "../parallel.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

template <typename Number>
void pick(const Number* row, const std::vector<uint32_t>& columns, double* out) {
  for (size_t j = 0; j < columns.size(); ++j) out[j] = row[columns[j]];
}

// x · 0 is NaN for a NaN or an infinity. Separate sums let the compiler use vectors.
template <typename Number>
bool areFinite(const Number* values, size_t count) {
  constexpr size_t kSums = 16;
  Number sums[kSums] = {};
  size_t at = 0;
  for (; at + kSums <= count; at += kSums) {
    for (size_t k = 0; k < kSums; ++k) sums[k] += values[at + k] * 0;
  }
  for (; at < count; ++at) sums[0] += values[at] * 0;
  return std::all_of(sums, sums + kSums, [](Number sum) { return sum == 0; });
}

// Results are bounded, so that sums of their squares stay finite. NaN passes through.
template <typename Number>
void shiftAndScale(const Number* row, size_t count, const double* center, const double* gains,
                   double* out) {
  constexpr double kLargest = 1e100;
  // Given as a constant, the bound would become a branch, and the loop would not use vectors.
  static const volatile double bound = kLargest;
  const double high = bound, low = -high;
  for (size_t j = 0; j < count; ++j) {
    const double value = (row[j] - center[j]) * gains[j];
    const double raised = low > value ? low : value;
    out[j] = high < raised ? high : raised;
  }
}

}  // namespace

// Replaces each entry of `fit` with (data · gains − fit) · weight · units, or with 0 where it has
// no weight. `squares` gets their squares.
void weighResiduals(Arguments& arguments) {
  const Matrix data = arguments.matrix("data");
  const double* gains = arguments.vector("gains", data.columns);
  const Matrix weights = arguments.matrix("weights", data.rows, data.columns);
  const double* units = arguments.vector("units", data.columns);
  const Matrix fit = arguments.matrix("fit", data.rows, data.columns);
  const Matrix squares = arguments.matrix("squares", data.rows, data.columns);
  for (size_t i = 0, at = 0; i < data.rows; ++i) {
    for (size_t j = 0; j < data.columns; ++j, ++at) {
      const double gap = std::clamp(data.values[at] * gains[j], -1e60, 1e60) - fit.values[at];
      fit.values[at] = weights.values[at] > 0 ? gap * weights.values[at] * units[j] : 0;
      squares.values[at] = fit.values[at] * fit.values[at];
    }
  }
}

void gather(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Data data = arguments.data("data");
  const std::vector<uint32_t> rows = arguments.indices("rows", data.rows);
  const std::vector<uint32_t> columns = arguments.indices("columns", data.columns);
  const Matrix out = arguments.matrix("out", rows.size(), columns.size());

  // Most reads miss the cache, which costs far more than a multiply-add.
  const size_t threads = usefulThreads(allowedThreads, 32 * static_cast<double>(out.size()));
  parallelFor(out.rows, 16, threads, [&](Range block, size_t) {
    for (size_t i = block.begin; i < block.end; ++i) {
      const size_t offset = rows[i] * data.columns;
      if (data.floats != nullptr) {
        pick(data.floats + offset, columns, out.row(i));
      } else {
        pick(data.doubles + offset, columns, out.row(i));
      }
    }
  });
}

// Any columns of `out` beyond those of the data are left as they are.
void standardise(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Data data = arguments.data("data");
  const std::vector<uint32_t> rows = arguments.indices("rows", data.rows);
  const double* center = arguments.vector("center", data.columns);
  const double* gains = arguments.vector("gains", data.columns);
  const Matrix out = arguments.matrix("out", rows.size());
  require(out.columns >= data.columns, "out", "at least as many columns as the data");

  const size_t threads = usefulThreads(allowedThreads, 16 * static_cast<double>(out.size()));
  parallelFor(out.rows, 1 + 65536 / (out.columns + 1), threads, [&](Range block, size_t) {
    for (size_t i = block.begin; i < block.end; ++i) {
      const size_t offset = rows[i] * data.columns;
      if (data.floats != nullptr) {
        shiftAndScale(data.floats + offset, data.columns, center, gains, out.row(i));
      } else {
        shiftAndScale(data.doubles + offset, data.columns, center, gains, out.row(i));
      }
    }
  });
}

// Sets `answer` to 1 if every entry is finite, and else to 0. It runs at the speed of memory.
void allFinite(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Data data = arguments.data("data");
  double* answer = arguments.vector("answer", 1);
  const size_t size = data.rows * data.columns;
  std::atomic<bool> finite{true};
  const size_t threads = usefulThreads(allowedThreads, 8 * static_cast<double>(size));
  parallelFor(size, 1 << 16, threads, [&](Range range, size_t) {
    if (!finite) return;
    if (data.floats != nullptr ? areFinite(data.floats + range.begin, range.size())
                               : areFinite(data.doubles + range.begin, range.size())) {
      return;
    }
    finite = false;
  });
  *answer = finite ? 1 : 0;
}

void findNonzeros(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  double* offsets = arguments.vector("offsets", matrix.size());
  double* count = arguments.vector("count", 1);
  size_t found = 0;
  for (size_t offset = 0; offset < matrix.size(); ++offset) {
    offsets[found] = static_cast<double>(offset);
    found += matrix.values[offset] != 0 ? 1 : 0;
  }
  *count = static_cast<double>(found);
}

}  // namespace rpca::bindings
