// The selection behind the row-and-column sparse estimator: where each line's largest residuals
// begin.
#pragma once

#include "bisection.h"
#include "tile.h"

namespace rpca {
namespace {

// The upper half of a double, for half the lines of a panel. As integers they sort as the doubles
// do.
using WideLanes = int32_t __attribute__((vector_size(RPCA_VECTOR_BYTES)));
constexpr size_t kHalfPanel = kPanelLines / 2;

inline Keys<WideLanes> wideKeysOf(const Vector* pair) {
  using Words = int32_t __attribute__((vector_size(RPCA_VECTOR_BYTES / 2)));
  const Bits missing = Bits{} + INT32_MAX;
  Words halves[2] = {};
  for (size_t part = 0; part < 2; ++part) {
    const Vector size = magnitude(pair[part]);
    const Bits upper = size >= 0 ? reinterpret_cast<Bits>(size) >> 32 : missing;
    halves[part] = __builtin_convertvector(upper, Words);
  }
  Keys<WideLanes> keys;
  std::memcpy(&keys, halves, sizeof keys);
  return keys;
}

// The least size with this key.
inline double sizeAt(int64_t key) {
  const uint64_t bits = static_cast<uint64_t>(key) << 32;
  double size;
  std::memcpy(&size, &bits, sizeof size);
  return std::fmin(std::fmax(size, 1e-150), std::numeric_limits<double>::max());
}

// Sizes equal to 21 bits are tied, and a cut cannot part them. It goes to the side of the tie that
// leaves the nearer to the wanted fraction below it.
inline void cutLines(const std::vector<Keys<WideLanes>>& keys, const double* fractions,
                     double* cuts, size_t count) {
  const WideLanes found = keysAt<int32_t>(keys, fractions, count);
  const WideLanes present = countBelow(keys, WideLanes{} + INT32_MAX);
  const WideLanes before = countBelow(keys, found);
  const WideLanes after = countBelow(keys, found + 1);
  for (size_t i = 0; i < count; ++i) {
    const double wanted = std::floor(fractions[i] * present[i]) + 1;
    const bool keepsTie = after[i] - wanted <= wanted - before[i];
    const int64_t code = found[i];
    cuts[i] = code < 0 ? 0 : sizeAt(code + (keepsTie ? 1 : 0));
  }
}

inline void select(const Residual& residual, const double* fractions, double* cuts, Range range) {
  TileReader reader(residual);
  std::vector<Keys<WideLanes>> keys[2];
  for (auto& half : keys) half.resize(residual.length());
  Panel tile[kTilePositions];

  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    reader.selectLines(lines);
    for (size_t start = 0; start < residual.length(); start += kTilePositions) {
      const Range positions = tileAt(start, residual.length());
      reader.readData(positions, tile);
      reader.expect(lines, tileAt(positions.end, residual.length()));
      reader.subtractFit(positions, tile);
      for (size_t p = 0; p < positions.size(); ++p) {
        keys[0][start + p] = wideKeysOf(tile[p].parts);
        keys[1][start + p] = wideKeysOf(tile[p].parts + 2);
      }
    }
    for (size_t line = first, half = 0; line < lines.end; line += kHalfPanel, ++half) {
      cutLines(keys[half], fractions + line, cuts + line, std::min(kHalfPanel, lines.end - line));
    }
  }
}

}  // namespace
}  // namespace rpca
