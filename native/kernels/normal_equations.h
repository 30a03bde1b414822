// The weighted least-squares systems of a panel of lines, built and solved side by side.
#pragma once

#include "tile.h"

namespace rpca {
namespace {

class NormalEquations {
 public:
  explicit NormalEquations(size_t order) : order_(order), gram_(at(order, 0)) {}

  void clear() { std::fill(gram_.begin(), gram_.end(), Panel{}); }
  void load(const Matrix& systems, Range lines) { loadPanels(systems, lines, gram_.data()); }
  void store(const Matrix& systems, Range lines) const {
    storePanels(gram_.data(), systems, lines);
  }

  // Adds weights[p] · design[p] design[p]ᵀ for the `count` positions of a tile.
  void add(const double* design, const Panel* weights, size_t count) {
    Panel scaled[kTilePositions];
    for (size_t i = 0; i < order_; ++i) {
      for (size_t p = 0; p < count; ++p) {
        RPCA_UNROLL
        for (size_t part = 0; part < kParts; ++part) {
          scaled[p].parts[part] = weights[p].parts[part] * design[p * order_ + i];
        }
      }
      accumulate(&gram_[at(i, 0)], i + 1, {design, 1, order_}, scaled, count);
    }
  }

  // Replaces the right-hand sides with the solutions.
  void solve(Panel* sides) {
    for (size_t part = 0; part < kParts; ++part) {
      factorise(part);
      substitute(part, sides);
    }
  }

 private:
  static size_t at(size_t row, size_t column) { return row * (row + 1) / 2 + column; }
  Vector& entry(size_t row, size_t column, size_t part) {
    return gram_[at(row, column)].parts[part];
  }

  // L D Lᵀ in place, leaving L D below the diagonal and 1 / D on it. A trace of damping gives a
  // line with too few entries its shortest solution, and a line with none the solution zero.
  void factorise(size_t part) {
    constexpr double kDamping = 1e-12;
    Vector damping{};
    for (size_t i = 0; i < order_; ++i) damping += kDamping * entry(i, i, part);
    for (size_t i = 0; i < order_; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        Vector sum = entry(i, j, part);
        for (size_t k = 0; k < j; ++k) {
          sum -= entry(i, k, part) * entry(k, k, part) * entry(j, k, part);
        }
        if (j == i) sum = sum + damping > 1e-290 ? 1 / (sum + damping) : Vector{};
        entry(i, j, part) = sum;
      }
    }
  }

  void substitute(size_t part, Panel* sides) {
    for (size_t i = 0; i < order_; ++i) {
      Vector sum = sides[i].parts[part];
      for (size_t k = 0; k < i; ++k) sum -= entry(i, k, part) * sides[k].parts[part];
      sides[i].parts[part] = sum * entry(i, i, part);
    }
    for (size_t i = order_; i-- > 0;) {
      Vector sum{};
      for (size_t k = i + 1; k < order_; ++k) sum += entry(k, i, part) * sides[k].parts[part];
      sides[i].parts[part] -= sum * entry(i, i, part);
    }
  }

  size_t order_;
  std::vector<Panel> gram_;  // The lower triangle, by rows.
};

}  // namespace
}  // namespace rpca
