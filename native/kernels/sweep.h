// Passes that compare every entry of a block of rows with its level. Their lines are the columns.
#pragma once

#include "tile.h"

namespace rpca {
namespace {

// Calls visit(rows, columns, tile, columnLevels) for every tile of a range of rows, left to right.
template <typename Visit>
inline void sweep(const Residual& residual, const Levels& levels, Range range, Visit& visit) {
  TileReader reader(residual);
  Panel tile[kTilePositions];
  for (size_t start = range.begin; start < range.end; start += kTilePositions) {
    const Range rows = tileAt(start, range.end);
    for (size_t first = 0; first < residual.lineCount(); first += kPanelLines) {
      const Range columns = panelAt(first, residual.lineCount());
      const Panel columnLevels = loadPanel(levels.lines, columns);
      reader.selectLines(columns);
      reader.readResidual(rows, reader.beside(rows), tile);
      visit(rows, columns, tile, columnLevels);
    }
  }
}

struct CountWithin {
  const double* rowLevels;
  double* rowCounts;
  double* columnCounts;
  size_t columnCount;
  Vector rowSums[kTilePositions];

  void operator()(Range rows, Range columns, const Panel* tile, const Panel& columnLevels) {
    Panel columnSums = loadPanel(columnCounts, columns);
    for (size_t p = 0; p < rows.size(); ++p) {
      Vector rowSum = columns.begin == 0 ? Vector{} : rowSums[p];
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        const Vector limit = columnLevels.parts[part] * rowLevels[rows.begin + p];
        const Vector within = magnitude(tile[p].parts[part]) <= limit ? broadcast(1) : Vector{};
        columnSums.parts[part] += within;
        rowSum += within;
      }
      rowSums[p] = rowSum;
      if (columns.end == columnCount) rowCounts[rows.begin + p] = sumOfLanes(rowSum);
    }
    storePanel(columnSums, columnCounts, columns);
  }
};

struct WriteExcess {
  const Residual& residual;
  const double* rowLevels;
  double rounding;
  const Matrix& out;

  Panel entriesAt(size_t row, Range columns) const {
    const Data& data = residual.data;
    return data.floats != nullptr ? loadPanel(data.floats + row * data.columns, columns)
                                  : loadPanel(data.doubles + row * data.columns, columns);
  }

  void operator()(Range rows, Range columns, const Panel* tile, const Panel& columnLevels) const {
    const Panel gains = loadPanel(residual.lines.gains, columns, 1, 1);
    for (size_t row = rows.begin; row < rows.end; ++row) {
      Panel kept = tile[row - rows.begin];
      const Panel entries = entriesAt(row, columns);
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        const Vector value = kept.parts[part] / residual.positions.gains[row] / gains.parts[part];
        const Vector limit = columnLevels.parts[part] * rowLevels[row];
        const Vector beyond = magnitude(kept.parts[part]) > limit ? value : Vector{};
        const Vector unsure = rounding * magnitude(entries.parts[part]);
        kept.parts[part] = magnitude(beyond) < unsure ? Vector{} : beyond;
      }
      storePanel(kept, out.row(row), columns);
    }
  }
};

inline void tally(const Residual& residual, const Levels& levels, double* rowCounts,
                  double* columnCounts, Range rows) {
  CountWithin count{levels.positions, rowCounts, columnCounts, residual.lineCount(), {}};
  sweep(residual, levels, rows, count);
}

inline void excess(const Residual& residual, const Levels& levels, double rounding,
                   const Matrix& out, Range rows) {
  WriteExcess write{residual, levels.positions, rounding, out};
  sweep(residual, levels, rows, write);
}

}  // namespace
}  // namespace rpca
