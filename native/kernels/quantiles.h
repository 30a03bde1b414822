// Quick quantiles of the residual's size, to 8 bits.
#pragma once

#include "bisection.h"
#include "tile.h"

namespace rpca {
namespace {

// The upper half of each size as a float, rounded. As integers they sort as the sizes do.
inline Keys keysOf(const Panel& residuals) {
  constexpr double kSizeOfZero = 0x1p-127;
  constexpr double kLargestSize = 1e38;
  constexpr double kSizeOfMissing = 0x1.fep128;
  constexpr size_t kDroppedBits = 45;
  constexpr uint64_t kBias = (uint64_t{1023 - 127} << 52) - (uint64_t{1} << (kDroppedBits - 1));
  Words words[kParts];
  RPCA_UNROLL
  for (size_t part = 0; part < kParts; ++part) {
    const Vector size = larger(broadcast(kSizeOfZero), magnitude(residuals.parts[part]));
    const Vector held = smaller(smaller(broadcast(kLargestSize), size), broadcast(kSizeOfMissing));
    words[part] = reinterpret_cast<Words>(held) - kBias;
  }
  return keysFrom(words, kDroppedBits);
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
  std::vector<Keys> keys(request.positions.size());
  Panel tile[kTilePositions];

  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    reader.selectLines(lines);
    for (size_t done = 0; done < keys.size();) {
      const Range run = runAt(request.positions, done);
      const Block next = done + run.size() < keys.size()
                             ? Block{lines, runAt(request.positions, done + run.size())}
                             : Block{panelAt(lines.end, range.end), runAt(request.positions, 0)};
      if (request.skipZeros) {
        reader.readData(run, next, tile);
        hideZeros(tile, run.size());
        reader.subtractFit(run, tile);
      } else {
        reader.readResidual(run, next, tile);
      }
      for (size_t p = 0; p < run.size(); ++p) keys[done++] = keysOf(tile[p]);
    }

    const Orders orders(keys, kLargestKey - 1, request.fractions + first, lines.size());
    const KeyLanes found = keysFromTop(keys, orders.fromTop);
    for (size_t line = 0; line < lines.size(); ++line) {
      const size_t lane = laneOf(line);
      request.sizes[first + line] = orders.present[lane] > 0 ? sizeOfKey(found[lane]) : kMissing;
    }
  }
}

}  // namespace
}  // namespace rpca
