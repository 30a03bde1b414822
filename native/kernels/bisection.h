// Order statistics by bisection on integer keys. Counting has no branches and takes many lines an
// instruction, which makes it far faster than selecting in each line.
#pragma once

#include "vector.h"

namespace rpca {
namespace {

// A key for each of several lines. Keys are not negative, and the largest marks a missing entry.
template <typename Lanes>
struct alignas(RPCA_VECTOR_BYTES) Keys {
  Lanes lanes;
};

template <typename Lanes>
inline Lanes countBelow(const std::vector<Keys<Lanes>>& keys, Lanes bound) {
  Lanes count{};
  RPCA_UNROLL
  for (const Keys<Lanes>& key : keys) count -= key.lanes < bound;  // True is −1.
  return count;
}

// For each of the first `count` lanes, the key that its fraction of the keys present lies below; or
// −1 if none is present.
template <typename Key, typename Lanes>
inline Lanes keysAt(const std::vector<Keys<Lanes>>& keys, const double* fractions, size_t count) {
  constexpr Key kLargest = std::numeric_limits<Key>::max();
  const Lanes present = countBelow(keys, Lanes{} + kLargest);
  Lanes order{};
  for (size_t i = 0; i < count; ++i) {
    // fmin and fmax also turn a NaN into a valid order.
    order[i] = static_cast<Key>(std::fmin(std::fmax(fractions[i] * present[i], 0), present[i] - 1));
  }
  Lanes found{};
  for (Key bit = kLargest / 2 + 1; bit > 0; bit /= 2) {
    const Lanes trial = found | bit;
    found = countBelow(keys, trial) <= order ? trial : found;
  }
  return present > 0 ? found : Lanes{} - 1;
}

}  // namespace
}  // namespace rpca
