// Elementary functions on vectors: ample for weights and likelihoods. They have about nine digits
// in doubles, and five in floats.
#pragma once

#include "vector.h"

namespace rpca {
namespace {

using Word = std::make_unsigned_t<Whole>;
using Words = Word __attribute__((vector_size(RPCA_VECTOR_BYTES)));

constexpr int kFractionBits = std::numeric_limits<Real>::digits - 1;
constexpr Real kLogTwo = 0.6931471805599453;
// Adding this leaves a small whole number in the lowest bits.
constexpr Real kShifter = Word{3} << (kFractionBits - 1);
constexpr Real kLargestExponent = kIsSingle ? 50 : 690;

inline Words wordsOf(Vector vector) { return reinterpret_cast<Words>(vector); }

// It saturates, so that the result is finite and above zero.
RPCA_INLINE Vector exponential(Vector x) {
  constexpr Real kSeries[] = {1,        1,        1. / 2,    1. / 6,    1. / 24,
                              1. / 120, 1. / 720, 1. / 5040, 1. / 40320};
  constexpr int kDegree = kIsSingle ? 5 : 8;
  x = larger(smaller(x, broadcast(kLargestExponent)), broadcast(-kLargestExponent));
  const Vector shifted = x * (1 / kLogTwo) + kShifter;
  const Vector rest = x - (shifted - kShifter) * kLogTwo;
  Vector series = broadcast(kSeries[kDegree]);
  RPCA_UNROLL
  for (int term = kDegree - 1; term >= 0; --term) series = series * rest + kSeries[term];
  return reinterpret_cast<Vector>(wordsOf(series) + (wordsOf(shifted) << kFractionBits));
}

// For finite, normal numbers above zero.
RPCA_INLINE Vector logarithm(Vector x) {
  constexpr Word kBias = std::numeric_limits<Real>::max_exponent - 1;
  constexpr int kTerms = kIsSingle ? 3 : 5;
  const Words fromRootHalf = wordsOf(x) - wordsOf(broadcast(M_SQRT1_2)) + (kBias << kFractionBits);
  const Words biased = fromRootHalf >> kFractionBits;
  const auto near = reinterpret_cast<Vector>(wordsOf(x) - ((biased - kBias) << kFractionBits));
  const Vector exponent =
      reinterpret_cast<Vector>(biased + wordsOf(broadcast(kShifter))) - (kShifter + kBias);
  const Vector s = (near - 1) / (near + 1);
  Vector series = broadcast(2. / (2 * kTerms - 1));
  RPCA_UNROLL
  for (int odd = 2 * kTerms - 3; odd > 0; odd -= 2) series = series * (s * s) + broadcast(2. / odd);
  return exponent * kLogTwo + s * series;
}

// For finite, normal numbers above zero. Newton's steps on the reciprocal need no division.
RPCA_INLINE Vector roughInverseRoot(Vector x) {
  constexpr auto kGuess = static_cast<Word>(kIsSingle ? 0x5f375a86 : 0x5fe6eb50c7b537a9);
  auto root = reinterpret_cast<Vector>(kGuess - (wordsOf(x) >> 1));
  RPCA_UNROLL
  for (int step = 0; step < (kIsSingle ? 2 : 3); ++step) root *= 1.5 - 0.5 * x * root * root;
  return root;
}

// To the last digit.
RPCA_INLINE Vector inverseRoot(Vector x) {
  const Vector root = roughInverseRoot(x);
  return root * (1.5 - 0.5 * x * root * root);
}

}  // namespace
}  // namespace rpca
