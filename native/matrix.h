// Row-major views of memory that JavaScript owns.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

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

// Only the entries that are present, line by line. Those of line i are starts[i] to starts[i + 1].
struct Compressed {
  std::vector<uint32_t> starts;
  const uint32_t* positions = nullptr;
  const double* values = nullptr;
  size_t length = 0;
  size_t lineCount() const { return starts.size() - 1; }
  size_t size() const { return starts.back(); }
  // Too many to copy, so they could change after their check.
  size_t position(size_t entry) const { return std::min<size_t>(positions[entry], length - 1); }
};

}  // namespace rpca
