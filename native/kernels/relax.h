// The entrywise half of an augmented Lagrangian step, fused into one pass. Its lines are the
// columns.
#pragma once

#include "tile.h"

namespace rpca {
namespace {

// Updates one panel of the target, and returns the squares of its gaps.
inline Vector relaxPanel(const Panel& data, const Panel& negatedFit, const Relaxation& step,
                         Panel& target) {
  Vector squares{};
  RPCA_UNROLL
  for (size_t part = 0; part < kParts; ++part) {
    const Vector dual = (target.parts[part] + negatedFit.parts[part]) * step.carry;
    const Vector shifted = data.parts[part] + negatedFit.parts[part] + dual;
    const Vector capped = shifted > step.cut ? broadcast(step.cut) : shifted;
    const Vector clipped = capped < -step.cut ? broadcast(-step.cut) : capped;
    const Vector present = magnitude(clipped) >= 0 ? broadcast(1) : Vector{};
    const Vector kept = present > 0 ? clipped : Vector{};
    target.parts[part] = kept - negatedFit.parts[part];
    squares += present * (kept - dual) * (kept - dual);
  }
  return squares;
}

inline void relax(const Residual& residual, const Relaxation& step, Range range) {
  TileReader reader(residual);
  Panel data[kTilePositions];
  Panel negatedFit[kTilePositions];
  for (size_t start = range.begin; start < range.end; start += kTilePositions) {
    const Range rows = tileAt(start, range.end);
    Vector gaps[kTilePositions] = {};
    for (size_t first = 0; first < residual.lineCount(); first += kPanelLines) {
      const Range columns = panelAt(first, residual.lineCount());
      reader.selectLines(columns);
      reader.readData(rows, reader.beside(rows), data);
      std::fill_n(negatedFit, rows.size(), Panel{});
      reader.subtractFit(rows, negatedFit);
      for (size_t p = 0; p < rows.size(); ++p) {
        Panel target = loadPanel(step.target.row(start + p), columns);
        gaps[p] += relaxPanel(data[p], negatedFit[p], step, target);
        storePanel(target, step.target.row(start + p), columns);
      }
    }
    for (size_t p = 0; p < rows.size(); ++p) step.squaredGaps[start + p] = sumOfLanes(gaps[p]);
  }
}

}  // namespace
}  // namespace rpca
