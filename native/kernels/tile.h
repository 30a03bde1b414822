// Computes a residual a tile at a time: one panel of lines at a few positions, small enough to stay
// in the first-level cache. The residual as a whole is never stored.
#pragma once

#include "accumulate.h"

namespace rpca {
namespace {

// Neighbouring columns lie side by side, as a panel does.
template <typename Number>
inline void readColumns(const Number* data, const Data& shape, Range columns, Range rows,
                        Panel* tile) {
  for (size_t row = rows.begin; row < rows.end; ++row) {
    tile[row - rows.begin] = loadPanel(data + row * shape.columns, columns, 1, kMissing);
  }
}

// The place of a tile.
struct Block {
  Range lines;
  Range positions;
};

// A tile spans too many rows for the processor to see the next one coming. Asking for it all at
// once stalls as well, so it is fetched a row at a time, in between the arithmetic.
struct Lookahead {
  const char* first = nullptr;
  size_t rowBytes = 0;
  size_t rows = 0;
  size_t bytes = 0;

  // Unless inlined, this has no effect that GCC can see, and GCC drops the call.
  RPCA_INLINE void fetchRow(size_t row) const {
    constexpr size_t kCacheLine = 64;
    if (row >= rows) return;
    const char* start = first + row * rowBytes;
    for (size_t offset = 0; offset < bytes; offset += kCacheLine)
      __builtin_prefetch(start + offset);
    __builtin_prefetch(start + bytes - 1);
  }
};

// A position's entries times their gains. They lie side by side, `stride` from the next position's.
template <typename Number>
struct StartFromData {
  const Number* entries;
  size_t stride;
  const Panel& lineGains;
  const double* positionGains;
  Lookahead ahead;

  RPCA_INLINE void operator()(size_t p, Vector* parts) const {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      const Vector entry = load(entries + p * stride + part * kLanes);
      parts[part] = entry * lineGains.parts[part] * positionGains[p];
    }
    ahead.fetchRow(p);
  }
};

class TileReader {
 public:
  explicit TileReader(const Residual& residual)
      : residual_(residual), negatedFactor_(residual.rank()) {}

  void selectLines(Range lines) {
    lines_ = lines;
    gains_ = loadPanel(residual_.lines.gains, lines);
    loadPanels(residual_.lines.factor, lines, negatedFactor_.data());
    for (Panel& panel : negatedFactor_) {
      for (Vector& part : panel.parts) part = -part;
    }
  }

  // The tile that follows, for a pass that takes one panel of lines at a time.
  Block further(Range positions) const {
    const size_t length = residual_.length();
    if (positions.end < length) return {lines_, tileAt(positions.end, length)};
    return {panelAt(lines_.end, residual_.lineCount()), tileAt(0, length)};
  }

  // The tile that follows, for a pass that takes a few positions of every line at a time.
  Block beside(Range positions) const {
    const size_t count = residual_.lineCount();
    if (lines_.end < count) return {panelAt(lines_.end, count), positions};
    return {panelAt(0, count), tileAt(positions.end, residual_.length())};
  }

  void readResidual(Range positions, const Block& next, Panel* tile) const {
    read(positions, next, fitAt(positions), tile);
  }

  // The data, times its gains.
  void readData(Range positions, const Block& next, Panel* tile) const {
    read(positions, next, {}, tile);
  }

  void subtractFit(Range positions, Panel* tile) const {
    accumulate(tile, positions.size(), fitAt(positions));
  }

 private:
  Combination fitAt(Range positions) const {
    const size_t rank = residual_.rank();
    return {
        {residual_.positions.factor.row(positions.begin), rank, 1}, negatedFactor_.data(), rank};
  }

  void read(Range positions, const Block& next, const Combination& fit, Panel* tile) const {
    if (residual_.data.floats != nullptr) {
      read(residual_.data.floats, positions, next, fit, tile);
    } else {
      read(residual_.data.doubles, positions, next, fit, tile);
    }
  }

  template <typename Number>
  void read(const Number* data, Range positions, const Block& next, const Combination& fit,
            Panel* tile) const {
    const Data& shape = residual_.data;
    const Lookahead ahead = lookahead(data, next);
    if (!residual_.linesAreRows && lines_.size() == kPanelLines) {
      const Number* corner = data + positions.begin * shape.columns + lines_.begin;
      return finish(corner, shape.columns, positions, ahead, fit, tile);
    }
    if (residual_.linesAreRows) {
      readRows(Slab<const Number>{data, shape.columns, lines_, positions}, kMissing, tile);
    } else {
      readColumns(data, shape, lines_, positions, tile);
    }
    finish(reinterpret_cast<const double*>(tile), kPanelLines, positions, ahead, fit, tile);
  }

  template <typename Number>
  void finish(const Number* entries, size_t stride, Range positions, const Lookahead& ahead,
              const Combination& fit, Panel* tile) const {
    const double* gains = residual_.positions.gains + positions.begin;
    const StartFromData<Number> start{entries, stride, gains_, gains, ahead};
    combine<std::min<size_t>(kAtOnce, 4)>(start, fit, tile, {0, positions.size()});
    for (size_t row = positions.size(); row < ahead.rows; ++row) ahead.fetchRow(row);
  }

  template <typename Number>
  Lookahead lookahead(const Number* data, const Block& next) const {
    const Range rows = residual_.linesAreRows ? next.lines : next.positions;
    const Range columns = residual_.linesAreRows ? next.positions : next.lines;
    if (rows.size() == 0 || columns.size() == 0) return {};
    const size_t width = residual_.data.columns;
    return {reinterpret_cast<const char*>(data + rows.begin * width + columns.begin),
            width * sizeof(Number), rows.size(), columns.size() * sizeof(Number)};
  }

  const Residual& residual_;
  Range lines_;
  Panel gains_{};
  std::vector<Panel> negatedFactor_;
};

}  // namespace
}  // namespace rpca
