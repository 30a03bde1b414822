// Arithmetic on whole panels. A long formula on one vector waits on itself; here each step is taken
// for all the parts, whose work the processor overlaps.
#pragma once

#include "functions.h"
#include "panel.h"

namespace rpca {
namespace {

RPCA_INLINE Vector partOf(const Panel& panel, size_t part) { return panel.parts[part]; }
RPCA_INLINE Vector partOf(double value, size_t) { return broadcast(value); }

// Each operand is a panel or a plain number.
#define RPCA_EACH_PART(expression)                                             \
  Panel out;                                                                   \
  RPCA_UNROLL                                                                  \
  for (size_t part = 0; part < kParts; ++part) out.parts[part] = (expression); \
  return out

template <typename A, typename B>
using IfPanels = std::enable_if_t<std::is_same_v<A, Panel> || std::is_same_v<B, Panel>, Panel>;

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> operator+(const A& a, const B& b) {
  RPCA_EACH_PART(partOf(a, part) + partOf(b, part));
}

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> operator-(const A& a, const B& b) {
  RPCA_EACH_PART(partOf(a, part) - partOf(b, part));
}

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> operator*(const A& a, const B& b) {
  RPCA_EACH_PART(partOf(a, part) * partOf(b, part));
}

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> operator/(const A& a, const B& b) {
  RPCA_EACH_PART(partOf(a, part) / partOf(b, part));
}

// `yes` where a > b, and `no` elsewhere, as where either is NaN.
template <typename A, typename B, typename Yes, typename No>
RPCA_INLINE Panel ifAbove(const A& a, const B& b, const Yes& yes, const No& no) {
  RPCA_EACH_PART(partOf(a, part) > partOf(b, part) ? partOf(yes, part) : partOf(no, part));
}

template <typename B, typename Yes, typename No>
RPCA_INLINE Panel ifEqual(const Panel& a, const B& b, const Yes& yes, const No& no) {
  RPCA_EACH_PART(a.parts[part] == partOf(b, part) ? partOf(yes, part) : partOf(no, part));
}

// 0 where `value` is missing.
template <typename Yes>
RPCA_INLINE Panel ifPresent(const Panel& value, const Yes& yes) {
  return ifEqual(value, value, yes, 0.);
}

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> larger(const A& a, const B& b) {
  return ifAbove(a, b, a, b);
}

template <typename A, typename B>
RPCA_INLINE IfPanels<A, B> smaller(const A& a, const B& b) {
  return ifAbove(b, a, a, b);
}

RPCA_INLINE Panel exponential(const Panel& x) { RPCA_EACH_PART(exponential(x.parts[part])); }
RPCA_INLINE Panel logarithm(const Panel& x) { RPCA_EACH_PART(logarithm(x.parts[part])); }
RPCA_INLINE Panel inverseRoot(const Panel& x) { RPCA_EACH_PART(inverseRoot(x.parts[part])); }
RPCA_INLINE Panel roughInverseRoot(const Panel& x) {
  RPCA_EACH_PART(roughInverseRoot(x.parts[part]));
}
RPCA_INLINE Panel panelOf(double value) { RPCA_EACH_PART(broadcast(value)); }

#undef RPCA_EACH_PART

RPCA_INLINE Vector sumOfParts(const Panel& panel) {
  Vector sum = panel.parts[0];
  RPCA_UNROLL
  for (size_t part = 1; part < kParts; ++part) sum += panel.parts[part];
  return sum;
}

inline bool isAnyPositive(double value) { return value > 0; }

inline bool isAnyPositive(const Panel& panel) {
  return sumOfLanes(sumOfParts(larger(panel, 0.))) > 0;
}

}  // namespace
}  // namespace rpca
