// Row-major views of memory that JavaScript owns.
#pragma once

#include <cstddef>

namespace rpca {

struct Matrix {
  double* values = nullptr;
  size_t rows = 0;
  size_t columns = 0;
  size_t size() const { return rows * columns; }
  double* row(size_t index) const { return values + index * columns; }
};

// The user's matrix, in either precision. Exactly one pointer is set.
struct Data {
  const double* doubles = nullptr;
  const float* floats = nullptr;
  size_t rows = 0;
  size_t columns = 0;
};

}  // namespace rpca
