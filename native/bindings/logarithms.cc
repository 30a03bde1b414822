// Plain loops that take data to logarithms and back. NaN passes through.
#include <algorithm>
#include <cmath>
#include <limits>

#include "bindings.h"

namespace rpca::bindings {

// Lowers each of `smallest` to its column's smallest value above zero. Sets `refused` to the offset
// of the first value that is negative or infinite, if there is one.
void surveyPositive(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  double* smallest = arguments.vector("smallest", matrix.columns);
  double* refused = arguments.vector("refused", 1);
  for (size_t i = 0, at = 0; i < matrix.rows; ++i) {
    for (size_t j = 0; j < matrix.columns; ++j, ++at) {
      const double value = matrix.values[at];
      if (value < 0 || std::isinf(value)) {
        *refused = static_cast<double>(at);
        return;
      }
      if (value > 0) smallest[j] = std::min(smallest[j], value);
    }
  }
}

// Replaces x with log(x) − shifts[row], where a zero counts as its column's stand-in. `means` gets
// each row's mean of that.
void logarithms(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Matrix matrix = arguments.matrix("matrix");
  const double* standIns = arguments.vector("stand-ins", matrix.columns);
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
        value = std::log(value == 0 ? standIns[j] : value) - shifts[i];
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
  const double* shifts = arguments.vector("shifts", matrix.rows);
  const Matrix out = arguments.matrix("out", matrix.rows, matrix.columns);
  for (size_t i = 0, at = 0; i < matrix.rows; ++i) {
    for (size_t j = 0; j < matrix.columns; ++j, ++at) {
      if (std::isnan(matrix.values[at])) continue;
      const double value =
          std::min(std::exp(matrix.values[at] + shifts[i]), std::numeric_limits<double>::max());
      out.values[at] = std::abs(value - standIns[j]) < 1e-12 * value ? 0 : value;
    }
  }
}

}  // namespace rpca::bindings
