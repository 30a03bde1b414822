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
  void set(size_t line, double value) { parts[line / kLanes][line % kLanes] = value; }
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

}  // namespace
}  // namespace rpca
