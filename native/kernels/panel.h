// A panel holds one number for each of a few neighbouring lines, a line to a lane. Kernels work on
// whole panels, so they need no sums across lanes, and one kernel serves both rows and columns.
#pragma once

#include "vector.h"

namespace rpca {
namespace {

constexpr size_t kParts = 4;
constexpr size_t kPanelLines = kParts * kLanes;

struct alignas(64) Panel {
  Vector parts[kParts];
  double get(size_t line) const { return parts[line / kLanes][line % kLanes]; }
};

// The lines of the panel that starts at `first`.
inline Range panelAt(size_t first, size_t end) {
  return {first, std::min(end, first + kPanelLines)};
}

// source[line · stride] for each line, with `padding` in the lanes left over.
template <typename Number>
inline Panel loadPanel(const Number* source, Range lines, size_t stride = 1, double padding = 0) {
  Panel panel;
  if (stride == 1 && lines.size() == kPanelLines) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      panel.parts[part] = load(source + lines.begin + part * kLanes);
    }
    return panel;
  }
  alignas(Panel) double lanes[kPanelLines];
  for (size_t i = 0; i < lines.size(); ++i) lanes[i] = source[(lines.begin + i) * stride];
  for (size_t i = lines.size(); i < kPanelLines; ++i) lanes[i] = padding;
  std::memcpy(&panel, lanes, sizeof panel);
  return panel;
}

inline void storePanel(const Panel& panel, double* target, Range lines, size_t stride = 1) {
  if (stride == 1 && lines.size() == kPanelLines) {
    std::memcpy(target + lines.begin, panel.parts, sizeof panel.parts);
    return;
  }
  for (size_t i = 0; i < lines.size(); ++i) target[(lines.begin + i) * stride] = panel.get(i);
}

// A panel for each column of a matrix that has a row for each line.
inline void loadPanels(const Matrix& source, Range lines, Panel* panels) {
  for (size_t k = 0; k < source.columns; ++k) {
    panels[k] = loadPanel(source.values + k, lines, source.columns);
  }
}

inline void storePanels(const Panel* panels, const Matrix& target, Range lines) {
  for (size_t k = 0; k < target.columns; ++k) {
    storePanel(panels[k], target.values + k, lines, target.columns);
  }
}

// A small matrix of plain numbers, in either order.
struct Coefficients {
  const double* values;
  size_t outputStride;
  size_t inputStride;
};

template <size_t Outputs>
inline void accumulateInRegisters(Panel* outputs, Coefficients coefficients, const Panel* inputs,
                                  size_t inputCount) {
  Vector sums[Outputs][kParts];
  RPCA_UNROLL
  for (size_t o = 0; o < Outputs; ++o) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) sums[o][part] = outputs[o].parts[part];
  }
  for (size_t i = 0; i < inputCount; ++i) {
    RPCA_UNROLL
    for (size_t o = 0; o < Outputs; ++o) {
      const double coefficient =
          coefficients.values[o * coefficients.outputStride + i * coefficients.inputStride];
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        sums[o][part] += coefficient * inputs[i].parts[part];
      }
    }
  }
  RPCA_UNROLL
  for (size_t o = 0; o < Outputs; ++o) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) outputs[o].parts[part] = sums[o][part];
  }
}

// outputs[o] += Σᵢ coefficients(o, i) · inputs[i]: where nearly all the arithmetic of a pass is
// done.
inline void accumulate(Panel* outputs, size_t outputCount, Coefficients coefficients,
                       const Panel* inputs, size_t inputCount) {
  constexpr size_t kAtOnce = kLanes == 8 ? 4 : 2;  // AVX-512 has twice the registers.
  if (inputCount == 0) return;
  for (size_t o = 0; o < outputCount;) {
    const Coefficients rest{coefficients.values + o * coefficients.outputStride,
                            coefficients.outputStride, coefficients.inputStride};
    if (o + kAtOnce <= outputCount) {
      accumulateInRegisters<kAtOnce>(outputs + o, rest, inputs, inputCount);
      o += kAtOnce;
    } else {
      accumulateInRegisters<1>(outputs + o, rest, inputs, inputCount);
      o += 1;
    }
  }
}

}  // namespace
}  // namespace rpca
