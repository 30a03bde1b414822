// A panel holds one number for each of a few neighbouring lines, a line to a lane. Kernels work on
// whole panels, so they need no sums across lanes, and one kernel serves both rows and columns.
#pragma once

#include "vector.h"

namespace rpca {
namespace {

constexpr size_t kParts = std::min<size_t>(4, kColumnGroup / kLanes);
constexpr size_t kPanelLines = kParts * kLanes;

struct alignas(64) Panel {
  Vector parts[kParts];

  Panel() = default;
  // GCC's own copy goes in half vectors, and the next load of a whole one waits for them.
  Panel(const Panel& other) { *this = other; }
  Panel& operator=(const Panel& other) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) parts[part] = other.parts[part];
    return *this;
  }

  Real get(size_t line) const { return parts[line / kLanes][line % kLanes]; }
  void set(size_t line, Real value) { parts[line / kLanes][line % kLanes] = value; }
};

inline void setToZero(std::vector<Panel>& panels, size_t first = 0) {
  for (size_t k = first; k < panels.size(); ++k) panels[k] = Panel{};
}

// The lines of the panel that starts at `first`.
inline Range panelAt(size_t first, size_t end) {
  return {first, std::min(end, first + kPanelLines)};
}

// A few panels, which stay in the first-level cache together.
constexpr size_t kTilePositions = 32;

inline Range tileAt(size_t first, size_t end) {
  return {first, std::min(end, first + kTilePositions)};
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
  alignas(Panel) Real lanes[kPanelLines];
  for (size_t i = 0; i < lines.size(); ++i) lanes[i] = source[(lines.begin + i) * stride];
  for (size_t i = lines.size(); i < kPanelLines; ++i) lanes[i] = padding;
  for (size_t part = 0; part < kParts; ++part) panel.parts[part] = load(lanes + part * kLanes);
  return panel;
}

inline void storePanel(const Panel& panel, double* target, Range lines, size_t stride = 1) {
  if (stride == 1 && lines.size() == kPanelLines) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      store(panel.parts[part], target + lines.begin + part * kLanes);
    }
    return;
  }
  for (size_t i = 0; i < lines.size(); ++i) target[(lines.begin + i) * stride] = panel.get(i);
}

// Takes numbers between memory and vectors unchanged. The last argument is their column.
struct AsTheyAre {
  template <typename Number>
  RPCA_INLINE Vector read(const Number* source, size_t) const {
    return load(source);
  }
  RPCA_INLINE Real readOne(double value, size_t) const { return static_cast<Real>(value); }
  template <typename Number>
  RPCA_INLINE void write(Vector vector, Number* target, size_t) const {
    store(vector, target);
  }
  RPCA_INLINE double writeOne(Real value, size_t) const { return value; }
};

// Some rows and columns of a row-major array.
template <typename Number>
struct Slab {
  Number* values;
  size_t stride;
  Range rows;
  Range columns;

  Number* at(size_t line, size_t column) const {
    return values + (rows.begin + line) * stride + column;
  }
  // Where the square that covers this column begins. The last one overlaps its neighbour.
  size_t squareAt(size_t column) const { return std::min(column, columns.end - kLanes); }
};

// A panel for each column, with `padding` in the lanes left over. Squares are transposed in
// registers.
template <typename Number, typename Units = AsTheyAre>
inline void readRows(const Slab<Number>& from, Real padding, Panel* panels,
                     const Units& units = {}) {
  const size_t count = from.rows.size();
  if (from.columns.size() < kLanes) {
    for (size_t j = from.columns.begin; j < from.columns.end; ++j, ++panels) {
      for (size_t i = 0; i < kPanelLines; ++i) {
        panels->set(i, i < count ? units.readOne(*from.at(i, j), j) : padding);
      }
    }
    return;
  }
  for (size_t part = 0; part < kParts; ++part) {
    const size_t first = part * kLanes;
    for (size_t next = from.columns.begin; next < from.columns.end; next += kLanes) {
      const size_t j = from.squareAt(next);
      Vector square[kLanes];
      RPCA_UNROLL
      for (size_t i = 0; i < kLanes; ++i) {
        square[i] = first + i < count ? units.read(from.at(first + i, j), j) : broadcast(padding);
      }
      transpose(square);
      RPCA_UNROLL
      for (size_t k = 0; k < kLanes; ++k)
        panels[j - from.columns.begin + k].parts[part] = square[k];
    }
  }
}

template <typename Number, typename Units = AsTheyAre>
inline void writeRows(const Panel* panels, const Slab<Number>& to, const Units& units = {}) {
  const size_t count = to.rows.size();
  if (to.columns.size() < kLanes) {
    for (size_t j = to.columns.begin; j < to.columns.end; ++j, ++panels) {
      for (size_t i = 0; i < count; ++i) *to.at(i, j) = units.writeOne(panels->get(i), j);
    }
    return;
  }
  for (size_t part = 0; part * kLanes < count; ++part) {
    const size_t first = part * kLanes;
    for (size_t next = to.columns.begin; next < to.columns.end; next += kLanes) {
      const size_t j = to.squareAt(next);
      Vector square[kLanes];
      RPCA_UNROLL
      for (size_t k = 0; k < kLanes; ++k) square[k] = panels[j - to.columns.begin + k].parts[part];
      transpose(square);
      RPCA_UNROLL
      for (size_t i = 0; i < kLanes; ++i) {
        if (first + i < count) units.write(square[i], to.at(first + i, j), j);
      }
    }
  }
}

inline Slab<double> slabOf(const Matrix& matrix, Range rows) {
  return {matrix.values, matrix.columns, rows, {0, matrix.columns}};
}

// A panel for each column of a matrix that has a row for each line.
inline void loadPanels(const Matrix& source, Range lines, Panel* panels) {
  readRows(slabOf(source, lines), 0, panels);
}

inline void storePanels(const Panel* panels, const Matrix& target, Range lines) {
  writeRows(panels, slabOf(target, lines));
}

}  // namespace
}  // namespace rpca
