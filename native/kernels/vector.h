// The target's vector of doubles, on the vector extensions of GCC and Clang.
#pragma once

// For loops over registers, which stay in registers only when the loop is unrolled.
#define RPCA_UNROLL _Pragma("GCC unroll 8")
#define RPCA_INLINE inline __attribute__((always_inline))

namespace rpca {
namespace {

constexpr size_t kLanes = RPCA_VECTOR_BYTES / sizeof(double);
constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

using Vector = double __attribute__((vector_size(RPCA_VECTOR_BYTES)));
using Bits = int64_t __attribute__((vector_size(RPCA_VECTOR_BYTES)));
using Floats = float __attribute__((vector_size(RPCA_VECTOR_BYTES / 2)));

inline Vector broadcast(double value) { return value - Vector{}; }

inline Vector load(const double* source) {
  Vector vector;
  std::memcpy(&vector, source, sizeof vector);
  return vector;
}

inline Vector load(const float* source) {
  Floats floats;
  std::memcpy(&floats, source, sizeof floats);
  return __builtin_convertvector(floats, Vector);
}

inline void store(Vector vector, double* target) { std::memcpy(target, &vector, sizeof vector); }

inline Vector magnitude(Vector vector) {
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(vector) & INT64_MAX);
}

// Each gives `b` if either is NaN.
inline Vector larger(Vector a, Vector b) { return a > b ? a : b; }
inline Vector smaller(Vector a, Vector b) { return a < b ? a : b; }

inline double sumOfLanes(Vector vector) {
  double sum = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) sum += vector[lane];
  return sum;
}

inline double dot(const double* a, const double* b, size_t count) {
  Vector sums{};
  size_t k = 0;
  for (; k + kLanes <= count; k += kLanes) sums += load(a + k) * load(b + k);
  double sum = sumOfLanes(sums);
  for (; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

// a[First], b[First], a[First + 1], b[First + 1], …
template <size_t First, size_t... Lane>
inline Vector interleave(Vector a, Vector b, std::index_sequence<Lane...>) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, (First + Lane / 2 + Lane % 2 * kLanes)...);
#else
  return __builtin_shuffle(a, b, Bits{(First + Lane / 2 + Lane % 2 * kLanes)...});
#endif
}

// log₂(lanes) perfect shuffles transpose a square.
inline void transpose(Vector (&square)[kLanes]) {
  constexpr size_t kHalf = kLanes / 2;
  constexpr auto kEachLane = std::make_index_sequence<kLanes>();
  RPCA_UNROLL
  for (size_t round = 1; round < kLanes; round *= 2) {
    Vector shuffled[kLanes] = {};
    RPCA_UNROLL
    for (size_t i = 0; i < kHalf; ++i) {
      shuffled[2 * i] = interleave<0>(square[i], square[i + kHalf], kEachLane);
      shuffled[2 * i + 1] = interleave<kHalf>(square[i], square[i + kHalf], kEachLane);
    }
    RPCA_UNROLL
    for (size_t i = 0; i < kLanes; ++i) square[i] = shuffled[i];
  }
}

}  // namespace
}  // namespace rpca
