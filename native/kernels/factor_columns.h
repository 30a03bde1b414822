// The columns of the factor model, as a sweep in this precision reads them.
#pragma once

#include "cell.h"
#include "posterior.h"

namespace rpca {
namespace {

// Numbers that need no first value.
template <typename Item>
using Scratch = std::unique_ptr<Item[]>;

template <typename Item>
Scratch<Item> scratchOf(size_t count) {
  return Scratch<Item>(new Item[count]);
}

// A row of coefficients for each column.
class Table {
 public:
  Table(size_t rows, size_t width) : width_(width), values_(scratchOf<Real>(rows * width)) {}
  explicit Table(const Matrix& source) : Table(source.rows, source.columns) {
    std::copy_n(source.values, source.size(), values_.get());
  }

  Real* row(size_t index) const { return values_.get() + index * width_; }

  // Sets out[p] to the combination of `inputs` that row p of the range gives.
  void times(Range rows, const Panel* inputs, Panel* out) const {
    assign(out, rows.size(), {{row(rows.begin), width_, 1}, inputs, width_});
  }

  // Adds to `sums` each row of the range, times its weight.
  void addUp(Range rows, const Panel* weights, Panel* sums) const {
    accumulate(sums, width_, {{row(rows.begin), 1, width_}, weights, rows.size()});
  }

 private:
  size_t width_;
  Scratch<Real> values_;
};

// Between the data's units and the model's. The difference from the origin is taken in doubles, so
// that floats lose no digits to a large mean.
struct ModelUnits {
  std::vector<double> origins;
  std::vector<double> gains;
  std::vector<double> units;

  RPCA_INLINE Vector read(const double* source, size_t j) const {
    return fromDoubles([&](size_t lane) {
      return (doublesAt(source + lane) - doublesAt(&origins[j + lane])) *
             doublesAt(&gains[j + lane]);
    });
  }

  RPCA_INLINE Real readOne(double value, size_t j) const {
    return static_cast<Real>(std::clamp((value - origins[j]) * gains[j], -kWildest, kWildest));
  }

  RPCA_INLINE void write(Vector vector, double* target, size_t j) const {
    toDoubles(vector, [&](Doubles some, size_t lane) {
      storeDoubles(some * doublesAt(&units[j + lane]) + doublesAt(&origins[j + lane]),
                   target + lane);
    });
  }

  RPCA_INLINE double writeOne(Real value, size_t j) const { return value * units[j] + origins[j]; }
};

struct SweptColumns {
  std::vector<ColumnTraits> traits;  // Their raw values are in the model's units here.
  ModelUnits values;
  ModelUnits spreads;  // With no origin.
  Table loadings;
  Table loadingDoubts;
  Table products;  // For each column, the lower triangle of its loadings' outer product.
  Table inverses;
  Table toLearnt;

  explicit SweptColumns(const Sweep& sweep)
      : traits(sweep.traits),
        loadings(sweep.loadings),
        loadingDoubts(sweep.loadingDoubts),
        products(traits.size(), sweep.regresses ? packed(sweep.loadings.columns, 0) : 0),
        inverses(sweep.inverses),
        toLearnt(sweep.toLearnt) {
    constexpr double kLargest = std::numeric_limits<double>::max();
    for (size_t j = 0; j < traits.size(); ++j) {
      ColumnTraits& column = traits[j];
      values.origins.push_back(std::clamp(column.centre / column.gain, -kLargest, kLargest));
      values.gains.push_back(column.gain);
      values.units.push_back(1 / column.gain);
      for (double* raw : {&column.lowest, &column.highest, &column.tie, &column.stuck}) {
        *raw = values.readOne(*raw, j);
      }
      const Real* own = loadings.row(j);
      for (size_t a = 0; sweep.regresses && a < sweep.loadings.columns; ++a) {
        Real* line = products.row(j) + packed(a, 0);
        for (size_t b = 0; b <= a; ++b) line[b] = own[a] * own[b];
      }
    }
    if (sweep.spreads.rows > 0) spreads = {std::vector<double>(traits.size()), {}, values.units};
  }
};

}  // namespace
}  // namespace rpca
