// Plain loops over matrices the size of a factor. An output may be one of the inputs.
#include <algorithm>
#include <cmath>
#include <limits>

#include "../dense/dense.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

// Sets `root` to the inverse of the lower Cholesky factor, unless a pivot has lost most of its
// digits.
bool invertRoot(const Matrix& gram, const Matrix& root) {
  constexpr double kLeastPivot = 1e-8;
  const size_t order = gram.rows;
  double largest = 0;
  for (size_t i = 0; i < order; ++i) largest = std::max(largest, gram.row(i)[i]);
  for (size_t i = 0; i < order; ++i) {
    double* row = gram.row(i);
    for (size_t j = 0; j <= i; ++j) {
      for (size_t k = 0; k < j; ++k) row[j] -= row[k] * gram.row(j)[k];
      if (j < i) row[j] /= gram.row(j)[j];
    }
    if (!(row[i] > 1e-290 && row[i] < 1e290)) return false;
    row[i] = std::sqrt(row[i]);
    double* inverse = root.row(i);
    std::fill_n(inverse, order, 0);
    inverse[i] = 1;
    for (size_t k = 0; k < i; ++k) {
      for (size_t j = 0; j <= k; ++j) inverse[j] -= row[k] * root.row(k)[j];
    }
    double squares = 0;
    for (size_t j = 0; j <= i; ++j) {
      inverse[j] /= row[i];
      squares += inverse[j] * inverse[j];
    }
    if (!(squares * largest * kLeastPivot < 1)) return false;
  }
  return true;
}

}  // namespace

// out = diag(factors) a, or a diag(factors)
void rescale(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  const bool byRows = arguments.flag("byRows");
  const double* factors = arguments.vector("factors", byRows ? a.rows : a.columns);
  const Matrix out{arguments.vector("out", a.size()), a.rows, a.columns};
  for (size_t i = 0; i < a.rows; ++i) {
    const double* from = a.row(i);
    double* to = out.row(i);
    if (byRows) {
      const double factor = factors[i];
      for (size_t j = 0; j < a.columns; ++j) to[j] = from[j] * factor;
    } else {
      for (size_t j = 0; j < a.columns; ++j) to[j] = from[j] * factors[j];
    }
  }
}

// out = a + weight · b
void addMultiple(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  const double weight = arguments.number("weight");
  const double* b = arguments.vector("b", a.size());
  double* out = arguments.vector("out", a.size());
  for (size_t at = 0; at < a.size(); ++at) out[at] = a.values[at] + weight * b[at];
}

// The dot product of each row of a with the same row of b.
void rowDots(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  const double* b = arguments.vector("b", a.size());
  double* out = arguments.vector("out", a.rows);
  for (size_t i = 0, at = 0; i < a.rows; ++i) {
    double total = 0;
    for (size_t j = 0; j < a.columns; ++j, ++at) total += a.values[at] * b[at];
    out[i] = total;
  }
}

void sideBySide(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  const Matrix b = arguments.matrix("b", a.rows);
  double* out = arguments.vector("out", a.size() + b.size());
  for (size_t i = 0; i < a.rows; ++i) {
    for (size_t j = 0; j < a.columns; ++j) *out++ = a.row(i)[j];
    for (size_t j = 0; j < b.columns; ++j) *out++ = b.row(i)[j];
  }
}

void transpose(Arguments& arguments) {
  constexpr size_t kRowsAtOnce = 8;
  const Matrix a = arguments.matrix("a");
  double* out = arguments.vector("out", a.size());
  for (size_t first = 0; first < a.rows; first += kRowsAtOnce) {
    const size_t end = std::min(first + kRowsAtOnce, a.rows);
    for (size_t j = 0; j < a.columns; ++j) {
      for (size_t i = first; i < end; ++i) out[j * a.rows + i] = a.row(i)[j];
    }
  }
}

// out = aᵀ diag(weights) a
void gram(Arguments& arguments) {
  constexpr size_t kRowsAtOnce = 512;
  const Matrix a = arguments.matrix("a");
  const double* weights = arguments.vector("weights", a.rows);
  const size_t width = a.columns;
  double* out = arguments.vector("out", width * width);
  std::vector<double> weighted(std::min(a.rows, kRowsAtOnce) * width);
  std::vector<double> part(width * width);
  std::fill_n(out, part.size(), 0);
  for (size_t first = 0; first < a.rows; first += kRowsAtOnce) {
    const Matrix block{a.row(first), std::min(kRowsAtOnce, a.rows - first), width};
    for (size_t i = 0, at = 0; i < block.rows; ++i) {
      const double weight = weights[first + i];
      for (size_t j = 0; j < width; ++j, ++at) weighted[at] = block.values[at] * weight;
    }
    rpca::multiply({{weighted.data(), block.rows, width}, true}, {block, false},
                   {part.data(), width, width}, 1);
    for (size_t at = 0; at < part.size(); ++at) out[at] += part[at];
  }
}

// Sets `out` to T such that Tᵀ a T is the identity, or to NaN if a is ill-conditioned.
void inverseRoot(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  require(a.rows == a.columns, "a", "a square matrix");
  double* out = arguments.vector("out", a.size());
  std::vector<double> factor(a.values, a.values + a.size());
  std::vector<double> root(a.size());
  const bool isSound = invertRoot({factor.data(), a.rows, a.rows}, {root.data(), a.rows, a.rows});
  for (size_t i = 0; i < a.rows; ++i) {
    for (size_t j = 0; j < a.rows; ++j) {
      out[i * a.rows + j] =
          isSound ? root[j * a.rows + i] : std::numeric_limits<double>::quiet_NaN();
    }
  }
}

// For each point, its least squared distances to the landmarks, in order. It takes no more than
// four.
void nearest(Arguments& arguments) {
  constexpr size_t kMost = 4;
  constexpr size_t kPoints = 64;
  const size_t allowedThreads = arguments.threads();
  const Matrix points = arguments.matrix("points");
  const Matrix landmarks = arguments.matrix("landmarks", Arguments::kAny, points.columns);
  const Matrix out = arguments.matrix("out", points.rows);
  require(out.columns <= kMost, "out", "at most four columns");
  const auto work = static_cast<double>(points.rows * (landmarks.size() + 8 * landmarks.rows));
  parallelFor(points.rows, kPoints, usefulThreads(allowedThreads, work), [&](Range own, size_t) {
    // The points lie side by side, and each keeps its least in order with no branch.
    std::vector<double> turned(points.columns * kPoints);
    for (size_t i = 0; i < own.size(); ++i) {
      for (size_t a = 0; a < points.columns; ++a)
        turned[a * kPoints + i] = points.row(own.begin + i)[a];
    }
    double least[kMost][kPoints];
    for (auto& each : least) std::fill_n(each, kPoints, HUGE_VAL);
    for (size_t k = 0; k < landmarks.rows; ++k) {
      double squares[kPoints] = {};
      for (size_t a = 0; a < points.columns; ++a) {
        const double place = landmarks.row(k)[a];
        const double* along = &turned[a * kPoints];
        for (size_t i = 0; i < own.size(); ++i)
          squares[i] += (along[i] - place) * (along[i] - place);
      }
      for (auto& held : least) {
        for (size_t i = 0; i < own.size(); ++i) {
          const double square = squares[i], before = held[i];
          held[i] = square < before ? square : before;
          squares[i] = before > square ? before : square;
        }
      }
    }
    for (size_t i = 0; i < own.size(); ++i) {
      for (size_t k = 0; k < out.columns; ++k) out.row(own.begin + i)[k] = least[k][i];
    }
  });
}

}  // namespace rpca::bindings
