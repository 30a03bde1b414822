// The selection behind the row-and-column sparse estimator: where each line's largest residuals
// begin.
#pragma once

#include "bisection.h"
#include "tile.h"

namespace rpca {
namespace {

// A size is known by its upper 30 bits, which sort as it does: a coarse key, then a fine one.
constexpr size_t kCoarseBit = 48;
constexpr size_t kFineBit = 33;
constexpr int16_t kKeyOfInfinity = 0x7ff0;  // NaN lies above it.

// The least size with these keys.
inline double sizeAt(uint64_t coarse, uint64_t fine) {
  const uint64_t bits = (coarse << kCoarseBit) + (fine << kFineBit);
  double size;
  std::memcpy(&size, &bits, sizeof size);
  return size < std::numeric_limits<double>::max() ? std::max(size, 1e-150)
                                                   : std::numeric_limits<double>::max();
}

class Selection {
 public:
  explicit Selection(size_t length) : coarse_(length), fine_(length) {}

  void set(size_t position, const Panel& residuals) {
    Words words[kParts];
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      words[part] = reinterpret_cast<Words>(residuals.parts[part]);
    }
    coarse_[position] = keysFrom(words, kCoarseBit);
    fine_[position] = keysFrom(words, kFineBit);
  }

  // A cut cannot part sizes with the same keys. It goes to the side of such a tie that leaves the
  // nearer to the wanted fraction below it.
  void cut(const double* fractions, double* cuts, size_t count) {
    const Orders orders(coarse_, kKeyOfInfinity, fractions, count);
    const KeyLanes coarse = keysFromTop(coarse_, orders.fromTop);
    const Counts places = narrowTo(coarse, orders.fromTop);
    const KeyLanes fine = keysFromTop(fine_, places);
    const Counts reaching = countAbove(fine_, fine - 1);
    const Counts beyond = countAbove(fine_, fine);
    for (size_t line = 0; line < count; ++line) {
      const size_t lane = laneOf(line);
      const int32_t wanted = places[lane] - 1;
      const bool keepsTie = wanted - beyond[lane] <= reaching[lane] - wanted;
      cuts[line] = orders.present[lane] > 0 ? sizeAt(coarse[lane], fine[lane] + keepsTie) : 0;
    }
  }

 private:
  // Hides the fine keys of the entries with another coarse key, and gives the places among the
  // rest.
  Counts narrowTo(KeyLanes coarse, const Counts& fromTop) {
    const Counts above = countAbove(coarse_, coarse);
    Counts places{};
    for (size_t lane = 0; lane < kPanelLines; ++lane) places[lane] = fromTop[lane] - above[lane];
    for (size_t p = 0; p < fine_.size(); ++p) fine_[p].lanes |= coarse_[p].lanes != coarse;
    return places;
  }

  std::vector<Keys> coarse_;
  std::vector<Keys> fine_;
};

inline void select(const Residual& residual, const double* fractions, double* cuts, Range range) {
  TileReader reader(residual);
  Selection selection(residual.length());
  Panel tile[kTilePositions];

  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    reader.selectLines(lines);
    for (size_t start = 0; start < residual.length(); start += kTilePositions) {
      const Range positions = tileAt(start, residual.length());
      reader.readResidual(positions, reader.further(positions), tile);
      for (size_t p = 0; p < positions.size(); ++p) selection.set(start + p, tile[p]);
    }
    selection.cut(fractions + first, cuts + first, lines.size());
  }
}

}  // namespace
}  // namespace rpca
