// A small matrix product over panels: where nearly all the arithmetic of a pass is done.
#pragma once

#include "panel.h"

namespace rpca {
namespace {

// A small matrix of plain numbers, in either order.
struct Coefficients {
  const Real* values;
  size_t outputStride;
  size_t inputStride;
};

// Output o is Σᵢ coefficients(o, i) · inputs[i].
struct Combination {
  Coefficients coefficients;
  const Panel* inputs;
  size_t inputCount;
};

// The outputs whose sums fit in registers. AVX-512 has twice as many.
constexpr size_t kAtOnce = (RPCA_VECTOR_BYTES == 64 ? 20 : 12) / kParts;

template <size_t Count, typename Start>
RPCA_INLINE void combineInRegisters(const Start& start, const Combination& terms, Panel* outputs,
                                    size_t first) {
  Vector sums[Count][kParts];
  RPCA_UNROLL
  for (size_t o = 0; o < Count; ++o) start(first + o, sums[o]);
  const auto [values, outputStride, inputStride] = terms.coefficients;
  for (size_t i = 0; i < terms.inputCount; ++i) {
    Vector coefficients[Count];
    RPCA_UNROLL
    for (size_t o = 0; o < Count; ++o) {
      coefficients[o] = values[(first + o) * outputStride + i * inputStride] - Vector{};
    }
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      RPCA_UNROLL
      for (size_t o = 0; o < Count; ++o) {
        sums[o][part] += coefficients[o] * terms.inputs[i].parts[part];
      }
    }
  }
  RPCA_UNROLL
  for (size_t o = 0; o < Count; ++o) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) outputs[first + o].parts[part] = sums[o][part];
  }
}

// Sets each output of the range to what start(o, parts) gives, plus its terms.
template <size_t Count = kAtOnce, typename Start>
RPCA_INLINE void combine(const Start& start, const Combination& terms, Panel* outputs,
                         Range range) {
  for (; range.size() >= Count; range.begin += Count) {
    combineInRegisters<Count>(start, terms, outputs, range.begin);
  }
  if constexpr (Count > 1) combine<(Count + 1) / 2>(start, terms, outputs, range);
}

struct StartFrom {
  const Panel* panels;
  RPCA_INLINE void operator()(size_t o, Vector* parts) const {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) parts[part] = panels[o].parts[part];
  }
};

struct StartFromZero {
  RPCA_INLINE void operator()(size_t, Vector* parts) const { std::fill_n(parts, kParts, Vector{}); }
};

// Sets each output to its terms.
__attribute__((noinline)) inline void assign(Panel* outputs, size_t count,
                                             const Combination& terms) {
  combine(StartFromZero{}, terms, outputs, {0, count});
}

// Adds its terms to each output.
__attribute__((noinline)) inline void accumulate(Panel* outputs, size_t count,
                                                 const Combination& terms) {
  if (terms.inputCount > 0) combine(StartFrom{outputs}, terms, outputs, {0, count});
}

}  // namespace
}  // namespace rpca
