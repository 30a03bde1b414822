// Quick quantiles of the residual's size, on 16-bit keys: a whole panel fits one vector.
#pragma once

#include "bisection.h"
#include "tile.h"

namespace rpca {
namespace {

// The upper half of a float, for each line of a panel. As integers they sort as the floats do.
using KeyLanes = int16_t __attribute__((vector_size(RPCA_VECTOR_BYTES)));

constexpr int16_t kMissingKey = INT16_MAX;

inline Keys<KeyLanes> keysOf(const Panel& residuals) {
  using Words = int32_t __attribute__((vector_size(RPCA_VECTOR_BYTES / 2)));
  using Halves = int16_t __attribute__((vector_size(RPCA_VECTOR_BYTES / 4)));
  constexpr double kLargest = 1e38;
  const Words kMissingWords = Words{} + kMissingKey;
  Halves parts[kParts] = {};
  RPCA_UNROLL
  for (size_t part = 0; part < kParts; ++part) {
    const Vector size = magnitude(residuals.parts[part]);
    const Floats narrow =
        __builtin_convertvector(size > kLargest ? broadcast(kLargest) : size, Floats);
    const Words rounded = ((reinterpret_cast<Words>(narrow) >> 15) + 1) >> 1;
    const Words words = narrow >= 0 ? rounded : kMissingWords;
    parts[part] = __builtin_convertvector(words, Halves);
  }
  Keys<KeyLanes> keys;
  std::memcpy(&keys, parts, sizeof keys);
  return keys;
}

inline double sizeOfKey(int16_t key) {
  const uint32_t bits = static_cast<uint32_t>(key) << 16;
  float size;
  std::memcpy(&size, &bits, sizeof size);
  return size;
}

inline void hideZeros(Panel* tile, size_t count) {
  for (size_t p = 0; p < count; ++p) {
    for (Vector& part : tile[p].parts) part = part == 0 ? broadcast(kMissing) : part;
  }
}

// The run of consecutive positions that starts at positions[index], up to a tile of them.
inline Range runAt(const std::vector<uint32_t>& positions, size_t index) {
  const size_t most = std::min(kTilePositions, positions.size() - index);
  size_t count = 1;
  while (count < most && positions[index + count] == positions[index] + count) ++count;
  return {positions[index], positions[index] + count};
}

inline void quantiles(const Residual& residual, const Quantiles& request, Range range) {
  TileReader reader(residual);
  std::vector<Keys<KeyLanes>> keys(request.positions.size());
  Panel tile[kTilePositions];

  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    reader.selectLines(lines);
    for (size_t done = 0; done < keys.size();) {
      const Range run = runAt(request.positions, done);
      reader.readData(run, tile);
      if (done + run.size() < keys.size()) {
        reader.expect(lines, runAt(request.positions, done + run.size()));
      }
      if (request.skipZeros) hideZeros(tile, run.size());
      reader.subtractFit(run, tile);
      for (size_t p = 0; p < run.size(); ++p) keys[done++] = keysOf(tile[p]);
    }

    const KeyLanes found = keysAt<int16_t>(keys, request.fractions + first, lines.size());
    for (size_t i = 0; i < lines.size(); ++i) {
      request.sizes[first + i] = found[i] >= 0 ? sizeOfKey(found[i]) : kMissing;
    }
  }
}

}  // namespace
}  // namespace rpca
