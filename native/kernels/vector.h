// The target's vector, on the vector extensions of GCC and Clang. Its numbers are doubles, or
// floats where RPCA_SINGLE is defined.
#pragma once

// For loops over registers, which stay in registers only when the loop is unrolled.
// A sanitizer checks every copy, and would take many minutes to compile them.
#ifdef __SANITIZE_ADDRESS__
#define RPCA_UNROLL
#define RPCA_INLINE inline
#else
#define RPCA_UNROLL _Pragma("GCC unroll 16")
#define RPCA_INLINE inline __attribute__((always_inline))
#endif

namespace rpca {
namespace {

#ifdef RPCA_SINGLE
using Real = float;
using Whole = int32_t;
#else
using Real = double;
using Whole = int64_t;
#endif

constexpr bool kIsSingle = std::is_same_v<Real, float>;
constexpr size_t kLanes = RPCA_VECTOR_BYTES / sizeof(Real);
constexpr Real kMissing = std::numeric_limits<Real>::quiet_NaN();

using Vector = Real __attribute__((vector_size(RPCA_VECTOR_BYTES)));
using Bits = Whole __attribute__((vector_size(RPCA_VECTOR_BYTES)));

inline Vector broadcast(double value) { return static_cast<Real>(value) - Vector{}; }

// Vectors at any address. GCC takes a memcpy through the stack in halves, which stalls the load.
constexpr size_t kDoubleLanes = RPCA_VECTOR_BYTES / sizeof(double);
using Doubles = double __attribute__((vector_size(RPCA_VECTOR_BYTES), aligned(8), may_alias));
using Floats = float __attribute__((vector_size(kLanes * sizeof(float)), aligned(4), may_alias));

RPCA_INLINE Doubles doublesAt(const double* source) {
  return *reinterpret_cast<const Doubles*>(source);
}
RPCA_INLINE void storeDoubles(Doubles doubles, double* target) {
  *reinterpret_cast<Doubles*>(target) = doubles;
}

#ifdef RPCA_SINGLE
using HalfFloats = float __attribute__((vector_size(RPCA_VECTOR_BYTES / 2)));

template <size_t... Lane>
RPCA_INLINE Vector joined(HalfFloats low, HalfFloats high, std::index_sequence<Lane...>) {
  return Vector{low[Lane]..., high[Lane]...};
}

template <size_t First, size_t... Lane>
RPCA_INLINE Doubles widened(Vector vector, std::index_sequence<Lane...>) {
  return Doubles{vector[First + Lane]...};
}

// The vector whose doubles, from any lane on, `read` gives.
template <typename Read>
RPCA_INLINE Vector fromDoubles(const Read& read) {
  return joined(__builtin_convertvector(read(0), HalfFloats),
                __builtin_convertvector(read(kDoubleLanes), HalfFloats),
                std::make_index_sequence<kDoubleLanes>());
}

// Calls write(doubles, firstLane) for all the lanes.
template <typename Write>
RPCA_INLINE void toDoubles(Vector vector, const Write& write) {
  write(widened<0>(vector, std::make_index_sequence<kDoubleLanes>()), 0);
  write(widened<kDoubleLanes>(vector, std::make_index_sequence<kDoubleLanes>()), kDoubleLanes);
}
#else
template <typename Read>
RPCA_INLINE Vector fromDoubles(const Read& read) {
  return read(0);
}

template <typename Write>
RPCA_INLINE void toDoubles(Vector vector, const Write& write) {
  write(vector, 0);
}
#endif

RPCA_INLINE Vector load(const double* source) {
  return fromDoubles([=](size_t lane) { return doublesAt(source + lane); });
}

RPCA_INLINE Vector load(const float* source) {
  return __builtin_convertvector(*reinterpret_cast<const Floats*>(source), Vector);
}

RPCA_INLINE void store(Vector vector, double* target) {
  toDoubles(vector, [=](Doubles some, size_t lane) { storeDoubles(some, target + lane); });
}

RPCA_INLINE void store(Vector vector, float* target) {
  *reinterpret_cast<Floats*>(target) = __builtin_convertvector(vector, Floats);
}

RPCA_INLINE void addTo(double* target, Vector vector) {
  toDoubles(vector, [=](Doubles some, size_t lane) {
    storeDoubles(doublesAt(target + lane) + some, target + lane);
  });
}

inline Vector magnitude(Vector vector) {
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(vector) &
                                  std::numeric_limits<Whole>::max());
}

// Each gives `b` if either is NaN.
inline Vector larger(Vector a, Vector b) { return a > b ? a : b; }
inline Vector smaller(Vector a, Vector b) { return a < b ? a : b; }

inline double sumOfLanes(Vector vector) {
  double sum = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) sum += vector[lane];
  return sum;
}

inline double dot(const Real* a, const Real* b, size_t count) {
  Vector sums{};
  size_t k = 0;
  for (; k + kLanes <= count; k += kLanes) sums += load(a + k) * load(b + k);
  double sum = sumOfLanes(sums);
  for (; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

// In each pair of blocks of `Size` lanes: the first of a and of b, or with `Second` the second.
template <size_t Size, bool Second, size_t... Lane>
RPCA_INLINE Vector blocksOf(Vector a, Vector b, std::index_sequence<Lane...>) {
#ifdef __clang__
  return __builtin_shufflevector(
      a, b, ((Lane & Size ? kLanes + Lane - Size : Lane) + (Second ? Size : 0))...);
#else
  return __builtin_shuffle(
      a, b, Bits{((Lane & Size ? kLanes + Lane - Size : Lane) + (Second ? Size : 0))...});
#endif
}

template <size_t Size, bool Second>
RPCA_INLINE Vector blocksOf(Vector a, Vector b) {
  return blocksOf<Size, Second>(a, b, std::make_index_sequence<kLanes>());
}

// Exchanges ever smaller blocks across the diagonal.
template <size_t Size = kLanes / 2>
RPCA_INLINE void transpose(Vector (&square)[kLanes]) {
  RPCA_UNROLL
  for (size_t i = 0; i < kLanes; ++i) {
    if (i & Size) continue;
    const Vector first = blocksOf<Size, false>(square[i], square[i + Size]);
    square[i + Size] = blocksOf<Size, true>(square[i], square[i + Size]);
    square[i] = first;
  }
  if constexpr (Size > 1) transpose<Size / 2>(square);
}

// Lane i of the result joins all the lanes of square[i], which it overwrites.
template <size_t Size = kLanes / 2, typename Join>
RPCA_INLINE Vector acrossLanes(Vector (&square)[kLanes], const Join& join) {
  RPCA_UNROLL
  for (size_t i = 0; i < Size; ++i) {
    square[i] = join(blocksOf<Size, false>(square[i], square[i + Size]),
                     blocksOf<Size, true>(square[i], square[i + Size]));
  }
  if constexpr (Size > 1) return acrossLanes<Size / 2>(square, join);
  return square[0];
}

struct Plus {
  RPCA_INLINE Vector operator()(Vector a, Vector b) const { return a + b; }
};

struct Larger {
  RPCA_INLINE Vector operator()(Vector a, Vector b) const { return larger(a, b); }
};

}  // namespace
}  // namespace rpca
