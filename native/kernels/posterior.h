// The Gaussian posteriors of a panel of lines, side by side.
#pragma once

#include "accumulate.h"
#include "arithmetic.h"

namespace rpca {
namespace {

// The place of an entry in a lower triangle that is kept by rows.
constexpr size_t packed(size_t row, size_t column) { return row * (row + 1) / 2 + column; }

inline double larger(double a, double b) { return a > b ? a : b; }
inline double inverseRoot(double x) { return 1 / std::sqrt(x); }

// Σ a(k) b(k) over a range. Here and below, `Lines` is a panel or a plain number.
template <typename Lines, typename First, typename Second>
RPCA_INLINE Lines sumOfProducts(Range range, const First& a, const Second& b) {
  Lines sum{};
  for (size_t k = range.begin; k < range.end; ++k) sum = sum + *a(k) * *b(k);
  return sum;
}

// Replaces the triangle G with (I + G)⁻¹, by way of the inverse of its Cholesky factor.
template <typename Lines>
inline void invertWithIdentity(Lines* triangle, size_t order) {
  const auto along = [=](size_t row) {
    return [=](size_t k) { return triangle + packed(row, k); };
  };
  const auto down = [=](size_t column) {
    return [=](size_t k) { return triangle + packed(k, column); };
  };
  for (size_t i = 0; i < order; ++i) {
    Lines* row = triangle + packed(i, 0);
    for (size_t j = 0; j <= i; ++j) {
      const Lines rest = row[j] - sumOfProducts<Lines>({0, j}, along(i), along(j));
      // A trace of damping keeps rounding from making the matrix indefinite.
      row[j] = j < i ? rest * triangle[packed(j, j)]
                     : inverseRoot(1. + larger(rest, 0.) + (kIsSingle ? 1e-7 : 1e-12) * row[j]);
    }
  }
  for (size_t i = 0; i < order; ++i) {
    Lines* row = triangle + packed(i, 0);
    for (size_t j = 0; j < i; ++j) {
      row[j] = -1. * sumOfProducts<Lines>({j, i}, along(i), down(j)) * row[i];
    }
  }
  for (size_t i = 0; i < order; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      triangle[packed(i, j)] = sumOfProducts<Lines>({i, order}, down(i), down(j));
    }
  }
}

// Adds to `out` the product of a symmetric matrix, kept as a triangle, and a vector.
template <typename Lines>
inline void addProduct(const Lines* triangle, const Lines* vector, size_t order, Lines* out) {
  for (size_t i = 0; i < order; ++i) {
    const auto row = [=](size_t k) { return triangle + packed(std::max(i, k), std::min(i, k)); };
    out[i] = out[i] + sumOfProducts<Lines>({0, order}, row, [=](size_t k) { return vector + k; });
  }
}

inline void invertSystems(const Matrix& systems, const Matrix& ridges, const Matrix& sides,
                          Range range) {
  const size_t order = sides.columns;
  std::vector<Panel> triangle(systems.columns);
  std::vector<Panel> units(order);
  std::vector<Panel> side(order);
  const auto rescale = [&] {
    for (size_t a = 0, at = 0; a < order; ++a) {
      for (size_t b = 0; b <= a; ++b, ++at) {
        for (size_t part = 0; part < kParts; ++part) {
          triangle[at].parts[part] *= units[a].parts[part] * units[b].parts[part];
        }
      }
    }
  };
  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    loadPanels(systems, lines, triangle.data());
    loadPanels(sides, lines, side.data());
    for (size_t a = 0; a < order; ++a) {
      units[a] = loadPanel(ridges.values + a, lines, order, 1);
      for (Vector& unit : units[a].parts) unit = inverseRoot(unit);
    }
    rescale();
    invertWithIdentity(triangle.data(), order);
    rescale();
    std::vector<Panel> solution(order);
    addProduct(triangle.data(), side.data(), order, solution.data());
    storePanels(triangle.data(), systems, lines);
    storePanels(solution.data(), sides, lines);
  }
}

}  // namespace
}  // namespace rpca
