// Plain loops that take data to logarithms and back. NaN passes through.
#include <algorithm>
#include <cmath>
#include <limits>

#include "bindings.h"

namespace rpca::bindings {

// Lowers each of `smallest` to its column's smallest value above zero. With `isRelative`, values
// are first divided by their row's mean, which goes in `sizes`; otherwise those are 1. Sets
// `refused` to the offset of the first value that is negative or infinite, if there is one.
void surveyPositive(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  const bool isRelative = arguments.flag("isRelative");
  double* sizes = arguments.vector("sizes", matrix.rows);
  double* smallest = arguments.vector("smallest", matrix.columns);
  double* refused = arguments.vector("refused", 1);
  for (size_t i = 0; i < matrix.rows; ++i) {
    const double* row = matrix.row(i);
    double mean = 0;
    double count = 0;
    for (size_t j = 0; j < matrix.columns; ++j) {
      if (row[j] < 0 || std::isinf(row[j])) {
        *refused = static_cast<double>(i * matrix.columns + j);
        return;
      }
      if (isRelative && row[j] >= 0) mean += (row[j] - mean) / ++count;
    }
    sizes[i] = mean > 0 ? mean : 1;
    for (size_t j = 0; j < matrix.columns; ++j) {
      if (row[j] > 0) smallest[j] = std::min(smallest[j], row[j] / sizes[i]);
    }
  }
}

// Replaces x with log(x) − shifts[row], where a zero counts as its column's stand-in times its
// row's size. `means` gets each row's mean of that.
void logarithms(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Matrix matrix = arguments.matrix("matrix");
  const double* standIns = arguments.vector("stand-ins", matrix.columns);
  const double* sizes = arguments.vector("sizes", matrix.rows);
  const double* shifts = arguments.vector("shifts", matrix.rows);
  double* means = arguments.vector("means", matrix.rows);
  const size_t threads = usefulThreads(allowedThreads, 128 * static_cast<double>(matrix.size()));
  parallelFor(matrix.rows, 1 + 4096 / (matrix.columns + 1), threads, [&](Range rows, size_t) {
    for (size_t i = rows.begin; i < rows.end; ++i) {
      double sum = 0;
      double count = 0;
      for (size_t j = 0; j < matrix.columns; ++j) {
        double& value = matrix.row(i)[j];
        if (std::isnan(value)) continue;
        value = value == 0 ? std::log(standIns[j]) + std::log(sizes[i]) : std::log(value);
        value -= shifts[i];
        sum += value;
        ++count;
      }
      means[i] = sum / std::max(count, 1.0);
    }
  });
}

// Undoes `logarithms`, and writes the results to `out`. That keeps what it holds where they are
// NaN.
void exponentials(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  const double* standIns = arguments.vector("stand-ins", matrix.columns);
  const double* sizes = arguments.vector("sizes", matrix.rows);
  const double* shifts = arguments.vector("shifts", matrix.rows);
  const Matrix out = arguments.matrix("out", matrix.rows, matrix.columns);
  for (size_t i = 0, at = 0; i < matrix.rows; ++i) {
    for (size_t j = 0; j < matrix.columns; ++j, ++at) {
      if (std::isnan(matrix.values[at])) continue;
      const double value =
          std::min(std::exp(matrix.values[at] + shifts[i]), std::numeric_limits<double>::max());
      out.values[at] = std::abs(value - standIns[j] * sizes[i]) < 1e-12 * value ? 0 : value;
    }
  }
}

}  // namespace rpca::bindings
