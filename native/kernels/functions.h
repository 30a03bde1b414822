// Elementary functions on vectors, to about nine digits: ample for weights and likelihoods.
#pragma once

#include "vector.h"

namespace rpca {
namespace {

using Words = uint64_t __attribute__((vector_size(RPCA_VECTOR_BYTES)));

constexpr double kLogTwo = 0.6931471805599453;
// Adding this leaves a small whole number in a double's lowest bits.
constexpr double kShifter = 0x1.8p52;

inline Words wordsOf(Vector vector) { return reinterpret_cast<Words>(vector); }

// It saturates, so that the result is finite and above zero.
RPCA_INLINE Vector exponential(Vector x) {
  x = larger(smaller(x, broadcast(690)), broadcast(-690));
  const Vector shifted = x * (1 / kLogTwo) + kShifter;
  const Vector rest = x - (shifted - kShifter) * kLogTwo;
  Vector series = broadcast(1);
  RPCA_UNROLL
  for (int term = 8; term > 0; --term) series = 1 + series * (rest * (1.0 / term));
  return reinterpret_cast<Vector>(wordsOf(series) + (wordsOf(shifted) << 52));
}

// For finite, normal numbers above zero.
RPCA_INLINE Vector logarithm(Vector x) {
  constexpr uint64_t kBias = 1023;
  const Words fromRootHalf = wordsOf(x) - wordsOf(broadcast(M_SQRT1_2)) + (kBias << 52);
  const Words biased = fromRootHalf >> 52;
  const auto near = reinterpret_cast<Vector>(wordsOf(x) - ((biased - kBias) << 52));
  const Vector exponent =
      reinterpret_cast<Vector>(biased + wordsOf(broadcast(kShifter))) - (kShifter + kBias);
  const Vector s = (near - 1) / (near + 1);
  const Vector q = s * s;
  return exponent * kLogTwo + s * (2 + q * (2. / 3 + q * (2. / 5 + q * (2. / 7 + q * (2. / 9)))));
}

// For finite, normal numbers above zero. Newton's steps on the reciprocal need no division.
RPCA_INLINE Vector inverseRoot(Vector x) {
  auto root = reinterpret_cast<Vector>(0x5fe6eb50c7b537a9 - (wordsOf(x) >> 1));
  RPCA_UNROLL
  for (int step = 0; step < 4; ++step) root *= 1.5 - 0.5 * x * root * root;
  return root;
}

}  // namespace
}  // namespace rpca
