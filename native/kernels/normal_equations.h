// The weighted least-squares systems of a panel of lines, built and solved side by side.
#pragma once

#include "arithmetic.h"
#include "tile.h"

namespace rpca {
namespace {

// One column of the design, at the positions of a tile.
struct alignas(Panel) Column {
  double values[kTilePositions];
};

inline void multiply(const Column& a, const Column& b, Column& product) {
  RPCA_UNROLL
  for (size_t p = 0; p < kTilePositions; p += kLanes) {
    store(load(a.values + p) * load(b.values + p), product.values + p);
  }
}

class NormalEquations {
 public:
  explicit NormalEquations(size_t order)
      : order_(order), gram_(at(order, 0)), scaled_(order), columns_(order) {}

  void clear() { setToZero(gram_); }
  void load(const Matrix& systems, Range lines) { loadPanels(systems, lines, gram_.data()); }
  void store(const Matrix& systems, Range lines) const {
    storePanels(gram_.data(), systems, lines);
  }

  // Adds weights[p] · design[p] design[p]ᵀ for the `count` positions of a tile.
  void add(const double* design, const Panel* weights, size_t count) {
    for (size_t i = 0; i < order_; ++i) {
      for (size_t p = 0; p < count; ++p) columns_[i].values[p] = design[p * order_ + i];
    }
    // Every line shares the products of the design's columns.
    Column products[kAtOnce];
    size_t held = 0;
    for (size_t i = 0; i < order_; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        multiply(columns_[i], columns_[j], products[held++]);
        const size_t end = at(i, j) + 1;
        if (held < kAtOnce && end < gram_.size()) continue;
        const Coefficients coefficients{reinterpret_cast<double*>(products), kTilePositions, 1};
        accumulate(&gram_[end - held], held, {coefficients, weights, count});
        held = 0;
      }
    }
  }

  // Replaces the right-hand sides with the solutions.
  void solve(Panel* sides) {
    factorise();
    for (size_t i = 0; i < order_; ++i) {
      Panel sum = sides[i];
      for (size_t k = 0; k < i; ++k) sum = sum - gram_[at(i, k)] * sides[k];
      sides[i] = sum;
    }
    for (size_t i = order_; i-- > 0;) {
      Panel sum = sides[i] * gram_[at(i, i)];
      for (size_t k = i + 1; k < order_; ++k) sum = sum - gram_[at(k, i)] * sides[k];
      sides[i] = sum;
    }
  }

 private:
  static size_t at(size_t row, size_t column) { return row * (row + 1) / 2 + column; }

  // L D Lᵀ in place, leaving L below the diagonal and 1 / D on it. A trace of damping gives a
  // line with too few entries its shortest solution, and a line with none the solution zero.
  void factorise() {
    constexpr double kDamping = 1e-12;
    Panel damping{};
    for (size_t i = 0; i < order_; ++i) damping = damping + kDamping * gram_[at(i, i)];
    for (size_t i = 0; i < order_; ++i) {
      Panel* row = &gram_[at(i, 0)];
      for (size_t j = 0; j <= i; ++j) {
        const Panel* other = &gram_[at(j, 0)];
        Panel sum = row[j];
        for (size_t k = 0; k < j; ++k) sum = sum - scaled_[k] * other[k];
        scaled_[j] = sum;
        if (j < i) {
          row[j] = sum * other[j];
        } else {
          row[j] = ifAbove(sum + damping, 1e-290, 1. / (sum + damping), 0.);
        }
      }
    }
  }

  size_t order_;
  std::vector<Panel> gram_;    // The lower triangle, by rows.
  std::vector<Panel> scaled_;  // A row of L D.
  std::vector<Column> columns_;
};

}  // namespace
}  // namespace rpca
