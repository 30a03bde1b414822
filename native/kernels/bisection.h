// Order statistics by bisection on 16-bit keys, of which a whole panel fits one vector. Counting
// has no branches and takes many lines an instruction, so it is far faster than selecting in each
// line.
#pragma once

#include "functions.h"
#include "panel.h"

namespace rpca {
namespace {

using KeyLanes = int16_t __attribute__((vector_size(RPCA_VECTOR_BYTES)));

// A key for each line of a panel.
struct alignas(RPCA_VECTOR_BYTES) Keys {
  KeyLanes lanes;
};

// A count for each lane of the keys. Lines can be too long to count in 16 bits.
using Counts = std::array<int32_t, kPanelLines>;

constexpr int16_t kLargestKey = INT16_MAX;

// The parts of a panel are interleaved, since shifts do that with no shuffle.
constexpr size_t laneOf(size_t line) { return line % kLanes * kParts + line / kLanes; }

// For each line, the 15 bits of its word from `lowestBit` up.
inline Keys keysFrom(const Words (&words)[kParts], size_t lowestBit) {
  Words packed{};
  RPCA_UNROLL
  for (size_t part = 0; part < kParts; ++part) {
    packed |= (words[part] >> lowestBit & kLargestKey) << 16 * part;
  }
  return {reinterpret_cast<KeyLanes>(packed)};
}

RPCA_INLINE KeyLanes countInRange(const Keys* keys, Range range, KeyLanes bound) {
  constexpr size_t kCounts = 8;  // One count alone would wait on its own additions.
  KeyLanes counts[kCounts] = {};
  for (; range.size() >= kCounts; range.begin += kCounts) {
    RPCA_UNROLL
    for (size_t k = 0; k < kCounts; ++k) {
      counts[k] -= keys[range.begin + k].lanes > bound;  // True is −1.
    }
  }
  KeyLanes total{};
  for (size_t p = range.begin; p < range.end; ++p) total -= keys[p].lanes > bound;
  RPCA_UNROLL
  for (const KeyLanes& count : counts) total += count;
  return total;
}

inline Counts countAbove(const std::vector<Keys>& keys, KeyLanes bound) {
  Counts counts{};
  for (size_t first = 0; first < keys.size(); first += kLargestKey) {
    const Range range{first, std::min<size_t>(keys.size(), first + kLargestKey)};
    const KeyLanes some = countInRange(keys.data(), range, bound);
    for (size_t lane = 0; lane < kPanelLines; ++lane) counts[lane] += some[lane];
  }
  return counts;
}

// For each lane, the largest key, not below zero, that at least `places` of its keys reach.
inline KeyLanes keysFromTop(const std::vector<Keys>& keys, const Counts& places) {
  KeyLanes found{};
  if (keys.size() <= static_cast<size_t>(kLargestKey)) {
    KeyLanes wanted{};
    for (size_t lane = 0; lane < kPanelLines; ++lane)
      wanted[lane] = static_cast<int16_t>(places[lane]);
    for (int16_t bit = kLargestKey / 2 + 1; bit > 0; bit /= 2) {
      found |= (countInRange(keys.data(), {0, keys.size()}, (found | bit) - 1) >= wanted) & bit;
    }
    return found;
  }
  for (int16_t bit = kLargestKey / 2 + 1; bit > 0; bit /= 2) {
    const Counts reaching = countAbove(keys, (found | bit) - 1);
    int16_t bits[kPanelLines] = {};
    for (size_t lane = 0; lane < kPanelLines; ++lane) {
      bits[lane] = reaching[lane] >= places[lane] ? bit : 0;
    }
    KeyLanes kept;
    std::memcpy(&kept, bits, sizeof kept);
    found |= kept;
  }
  return found;
}

// Where each line's fraction of its entries ends. Missing entries have the largest keys.
struct Orders {
  Counts present{};
  Counts fromTop{};

  Orders(const std::vector<Keys>& keys, int16_t largestPresent, const double* fractions,
         size_t count) {
    const Counts missing = countAbove(keys, KeyLanes{} + largestPresent);
    const auto length = static_cast<int32_t>(keys.size());
    for (size_t line = 0; line < count; ++line) {
      const size_t lane = laneOf(line);
      present[lane] = length - missing[lane];
      const double wanted = fractions[line] * present[lane];
      // Written so that a NaN gives a valid order too.
      const double below = wanted > 0 ? std::min<double>(wanted, present[lane] - 1) : 0;
      fromTop[lane] = length - static_cast<int32_t>(below);
    }
  }
};

}  // namespace
}  // namespace rpca
