// Computes a residual a tile at a time: one panel of lines at a few positions, small enough to stay
// in the first-level cache. The residual as a whole is never stored.
#pragma once

#include "panel.h"

namespace rpca {
namespace {

constexpr size_t kTilePositions = 32;

inline Range tileAt(size_t first, size_t end) {
  return {first, std::min(end, first + kTilePositions)};
}

// Neighbouring columns lie side by side, as a panel does.
template <typename Number>
inline void readColumns(const Number* data, const Data& shape, Range columns, Range rows,
                        Panel* tile) {
  for (size_t row = rows.begin; row < rows.end; ++row) {
    tile[row - rows.begin] = loadPanel(data + row * shape.columns, columns, 1, kMissing);
  }
}

// Rows are transposed into panels: whole squares in registers, and the ragged edge one by one.
template <typename Number>
inline void readRows(const Number* data, const Data& shape, Range rows, Range columns,
                     Panel* tile) {
  size_t column = columns.begin;
  for (; column + kLanes <= columns.end; column += kLanes) {
    for (size_t part = 0; part < kParts; ++part) {
      Vector square[kLanes];
      RPCA_UNROLL
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const size_t row = rows.begin + part * kLanes + lane;
        square[lane] =
            row < rows.end ? load(data + row * shape.columns + column) : broadcast(kMissing);
      }
      transpose(square);
      RPCA_UNROLL
      for (size_t i = 0; i < kLanes; ++i) tile[column - columns.begin + i].parts[part] = square[i];
    }
  }
  for (; column < columns.end; ++column) {
    tile[column - columns.begin] = loadPanel(data + column, rows, shape.columns, kMissing);
  }
}

// A tile spans too many rows for the processor to see the next one coming.
template <typename Number>
inline void prefetch(const Number* data, const Data& shape, Range rows, Range columns) {
  constexpr size_t kCacheLine = 64 / sizeof(Number);
  for (size_t row = rows.begin; row < rows.end; ++row) {
    for (size_t column = columns.begin; column < columns.end; column += kCacheLine) {
      __builtin_prefetch(data + row * shape.columns + column, 0, 2);
    }
  }
}

class TileReader {
 public:
  explicit TileReader(const Residual& residual)
      : residual_(residual), negatedFactor_(residual.rank()) {}

  void selectLines(Range lines) {
    lines_ = lines;
    gains_ = loadPanel(residual_.lines.gains, lines);
    for (size_t k = 0; k < residual_.rank(); ++k) {
      negatedFactor_[k] = loadPanel(residual_.lines.factor.values + k, lines, residual_.rank());
      for (Vector& part : negatedFactor_[k].parts) part = -part;
    }
  }

  // The data, times its gains.
  void readData(Range positions, Panel* tile) const {
    if (residual_.data.floats != nullptr) {
      read(residual_.data.floats, positions, tile);
    } else {
      read(residual_.data.doubles, positions, tile);
    }
    for (size_t p = 0; p < positions.size(); ++p) {
      const double gain = residual_.positions.gains[positions.begin + p];
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        tile[p].parts[part] = tile[p].parts[part] * gains_.parts[part] * gain;
      }
    }
  }

  void subtractFit(Range positions, Panel* tile) const {
    const size_t rank = residual_.rank();
    accumulate(tile, positions.size(), {residual_.positions.factor.row(positions.begin), rank, 1},
               negatedFactor_.data(), rank);
  }

  void expect(Range lines, Range positions) const {
    const Range rows = residual_.linesAreRows ? lines : positions;
    const Range columns = residual_.linesAreRows ? positions : lines;
    if (residual_.data.floats != nullptr) {
      prefetch(residual_.data.floats, residual_.data, rows, columns);
    } else {
      prefetch(residual_.data.doubles, residual_.data, rows, columns);
    }
  }

 private:
  template <typename Number>
  void read(const Number* data, Range positions, Panel* tile) const {
    if (residual_.linesAreRows) {
      readRows(data, residual_.data, lines_, positions, tile);
    } else {
      readColumns(data, residual_.data, lines_, positions, tile);
    }
  }

  const Residual& residual_;
  Range lines_;
  Panel gains_{};
  std::vector<Panel> negatedFactor_;
};

}  // namespace
}  // namespace rpca
