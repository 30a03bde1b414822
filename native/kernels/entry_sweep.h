// A sweep of the factor model over a compressed matrix. Each row is swept alone, as if the columns
// in which it has entries were all that there are.
#pragma once

#include "row.h"

namespace rpca {
namespace {

// out += weight · values
inline void addMultiple(double weight, const double* values, size_t count, double* out) {
  for (size_t k = 0; k < count; ++k) out[k] += weight * values[k];
}

// Lays a row out as `LoneRow` takes it.
class PackedRow {
 public:
  PackedRow(const Compressed& entries, const Sweep& sweep) : entries_(entries), sweep_(sweep) {}

  RowSweep pack(size_t row) {
    const size_t rank = sweep_.loadings.columns;
    own_ = {entries_.starts[row], entries_.starts[row + 1]};
    const size_t groups = (own_.size() + kColumnGroup - 1) / kColumnGroup;
    const size_t depth = LoneRow::kTraits + 2 * rank;
    padded_ = groups * kColumnGroup;
    columns_.resize(std::max(columns_.size(), depth * padded_));
    cells_.assign(4 * padded_, 0);
    for (size_t k = 0; k < padded_; ++k) {
      const size_t column = columnAt(k);
      double* place = &columns_[k / kColumnGroup * depth * kColumnGroup + k % kColumnGroup];
      const auto append = [&](const double* values, size_t count) {
        for (size_t a = 0; a < count; ++a, place += kColumnGroup) *place = values[a];
      };
      double traits[LoneRow::kTraits];
      std::memcpy(traits, &sweep_.traits[column], sizeof traits);
      append(traits, LoneRow::kTraits);
      append(sweep_.loadings.row(column), rank);
      append(sweep_.loadingDoubts.row(column), rank);
    }
    std::fill_n(part(LoneRow::kValues), padded_, kMissing);
    std::copy_n(entries_.values + own_.begin, own_.size(), part(LoneRow::kValues));
    if (!sweep_.weighs) {
      std::copy_n(sweep_.weights.values + own_.begin, own_.size(), part(LoneRow::kWeights));
    }
    return {{columns_.data(), groups, depth * kColumnGroup},
            {cells_.data(), 4, padded_},
            own_.size(),
            rank,
            sweep_.regresses,
            sweep_.lag,
            sweep_.rowScales[row],
            sweep_.scores.row(row),
            sweep_.rowTotals.values + row,
            sweep_.rowTotals.columns};
  }

  // For each cell, (scores, 1) in the quadratic form of its column's inverse; null without those.
  const double* fittedDoubts(const double* scores) {
    const Matrix& map = sweep_.toLearnt;
    if (map.rows == 0) return nullptr;
    learnt_.resize(map.rows);
    products_.clear();
    for (size_t a = 0; a < map.rows; ++a) {
      learnt_[a] = dot(map.row(a), scores, map.columns - 1) + map.row(a)[map.columns - 1];
      for (size_t b = 0; b <= a; ++b)
        products_.push_back((b < a ? 2 : 1) * learnt_[a] * learnt_[b]);
    }
    doubts_.assign(padded_ + 1, 0);
    for (size_t k = 0; k < own_.size(); ++k) {
      doubts_[k] = dot(sweep_.inverses.row(columnAt(k)), products_.data(), products_.size());
    }
    return doubts_.data();
  }

  void unpack(LoneRow::Part which, const Matrix& target) {
    if (target.size() > 0) std::copy_n(part(which), own_.size(), target.values + own_.begin);
  }

 private:
  double* part(LoneRow::Part which) { return cells_.data() + which * padded_; }

  // The padding repeats the last column.
  size_t columnAt(size_t k) const {
    return entries_.position(std::min(own_.begin + k, own_.end - 1));
  }

  const Compressed& entries_;
  const Sweep& sweep_;
  Range own_;
  size_t padded_ = 0;
  std::vector<double> columns_, cells_, learnt_, products_, doubts_;
};

// `sums` begin at the first of the rows.
inline void sweepEntries(const Compressed& entries, const Sweep& sweep, Range rows,
                         const EntrySums& sums) {
  PackedRow packing(entries, sweep);
  for (size_t i = rows.begin; i < rows.end; ++i) {
    const RowSweep own = packing.pack(i);
    if (sweep.weighs) {
      RowSweep unweighed = own;
      unweighed.regresses = false;
      unweighed.lag.inertia = 0;
      LoneRow(unweighed).judge();
    }
    LoneRow row(own);
    for (size_t left = sweep.sweeps; left > 0; --left) {
      if (sweep.regresses) row.regress();
      if (left > 1) row.judge(packing.fittedDoubts(own.scores));
    }
    if (sums.moments != nullptr) {
      row.storeMoments(sums.moments + (i - rows.begin) * sweep.systems.columns);
    }
    const size_t before = entries.starts[i] - entries.starts[rows.begin];
    row.judge(packing.fittedDoubts(own.scores),
              sums.terms != nullptr ? sums.terms + before * kColumnTotals : nullptr);
    packing.unpack(LoneRow::kWeights, sweep.weights);
    packing.unpack(LoneRow::kExpected, sweep.expected);
    packing.unpack(LoneRow::kSpreads, sweep.spreads);
  }
}

// Adds the rows, in order, to the sums of a range of columns.
inline void addEntries(const Compressed& entries, const Sweep& sweep, Range rows,
                       const EntrySums& sums, Range columns) {
  const size_t size = sweep.systems.columns;
  const size_t width = sweep.sides.columns;
  for (size_t i = rows.begin; i < rows.end; ++i) {
    for (size_t at = entries.starts[i]; at < entries.starts[i + 1]; ++at) {
      const size_t j = entries.position(at);
      if (j < columns.begin || j >= columns.end) continue;
      const double* terms = sums.terms + (at - entries.starts[rows.begin]) * kColumnTotals;
      double* totals = sweep.totals.row(j);
      addMultiple(1, terms, kAddedTotals, totals);
      for (size_t k = kAddedTotals; k < kColumnTotals; ++k) totals[k] = larger(terms[k], totals[k]);

      const double weight = sweep.weights.values[at];
      if (sums.moments == nullptr || !(weight > 0)) continue;
      const double* moments = sums.moments + (i - rows.begin) * size;
      const ColumnTraits& column = sweep.traits[j];
      const double value = std::clamp(entries.values[at] * column.gain, -kWildest, kWildest);
      addMultiple(weight, moments, size, sweep.systems.row(j));
      // The last row of the moments is (u, 1) / scale.
      addMultiple(weight * (value - column.centre), moments + size - width, width,
                  sweep.sides.row(j));
    }
  }
}

}  // namespace
}  // namespace rpca
