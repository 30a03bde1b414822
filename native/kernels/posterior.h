// The Gaussian posteriors of a panel of lines, side by side.
#pragma once

#include "accumulate.h"
#include "functions.h"

namespace rpca {
namespace {

// The place of an entry in a lower triangle that is kept by rows.
constexpr size_t packed(size_t row, size_t column) { return row * (row + 1) / 2 + column; }

// Σ a(k) b(k) over a range. The parts' sums are independent, which hides their latency.
template <typename First, typename Second>
RPCA_INLINE Panel sumOfProducts(Range range, const First& a, const Second& b) {
  Panel sum{};
  for (size_t k = range.begin; k < range.end; ++k) {
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      sum.parts[part] += a(k)->parts[part] * b(k)->parts[part];
    }
  }
  return sum;
}

// Replaces the triangle G with (I + G)⁻¹, by way of the inverse of its Cholesky factor.
inline void invertWithIdentity(Panel* triangle, size_t order) {
  const auto along = [=](size_t row) {
    return [=](size_t k) { return triangle + packed(row, k); };
  };
  const auto down = [=](size_t column) {
    return [=](size_t k) { return triangle + packed(k, column); };
  };
  for (size_t i = 0; i < order; ++i) {
    Panel* row = triangle + packed(i, 0);
    for (size_t j = 0; j <= i; ++j) {
      const Panel sum = sumOfProducts({0, j}, along(i), along(j));
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        const Vector rest = row[j].parts[part] - sum.parts[part];
        // A trace of damping keeps rounding from making the matrix indefinite.
        row[j].parts[part] =
            j < i ? rest * triangle[packed(j, j)].parts[part]
                  : inverseRoot(1 + larger(rest, Vector{}) + 1e-12 * row[j].parts[part]);
      }
    }
  }
  for (size_t i = 0; i < order; ++i) {
    Panel* row = triangle + packed(i, 0);
    for (size_t j = 0; j < i; ++j) {
      const Panel sum = sumOfProducts({j, i}, along(i), down(j));
      RPCA_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        row[j].parts[part] = -sum.parts[part] * row[i].parts[part];
      }
    }
  }
  for (size_t i = 0; i < order; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      triangle[packed(i, j)] = sumOfProducts({i, order}, down(i), down(j));
    }
  }
}

// Adds to `out` the product of a symmetric matrix, kept as a triangle, and a vector.
inline void addProduct(const Panel* triangle, const Panel* vector, size_t order, Panel* out) {
  for (size_t i = 0; i < order; ++i) {
    const Panel sum = sumOfProducts(
        {0, order}, [=](size_t k) { return triangle + packed(std::max(i, k), std::min(i, k)); },
        [=](size_t k) { return vector + k; });
    for (size_t part = 0; part < kParts; ++part) out[i].parts[part] += sum.parts[part];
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
