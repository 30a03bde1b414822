// The rows' half of a sweep: regress a panel of them on the loadings, and judge their cells.
#pragma once

#include "factor_columns.h"

namespace rpca {
namespace {

constexpr size_t wholeVectors(size_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

// A column's sums over a panel, and then in a vector of their own its two maxima.
constexpr size_t kFirstMaximum = wholeVectors(kAddedTotals);
constexpr size_t kPanelTotals = kFirstMaximum + kLanes;

// What a panel of rows works in, and leaves for the columns to learn from.
struct PanelSpace {
  Panel* values;   // For each column. They are in the model's units, and from its centre.
  Panel* weights;  // The same.
  Real* totals;    // `kPanelTotals` for each column; null if they are not wanted.
  Real* moments;   // For each row, as `MomentLayout` says; null if they are not wanted.
};

// The triangle of E[(u, 1)(u, 1)ᵀ] / scale, and then its last row again, each in whole vectors.
struct MomentLayout {
  size_t width;
  size_t size = packed(width, 0);
  size_t lastRow = wholeVectors(size);
  size_t stride = lastRow + wholeVectors(width);
};

RPCA_INLINE void storeTotals(const std::array<Panel, kColumnTotals>& terms, Real* totals) {
  Vector square[kLanes];
  RPCA_UNROLL
  for (size_t first = 0; first < kAddedTotals; first += kLanes) {
    RPCA_UNROLL
    for (size_t k = 0; k < kLanes; ++k) {
      square[k] = first + k < kAddedTotals ? sumOfParts(terms[first + k]) : Vector{};
    }
    store(acrossLanes(square, Plus{}), totals + first);
  }
  RPCA_UNROLL
  for (size_t k = 0; k < kLanes; ++k) {
    const Panel& ends = terms[kAddedTotals + k % 2];
    square[k] = ends.parts[0];
    RPCA_UNROLL
    for (size_t part = 1; part < kParts; ++part) square[k] = larger(ends.parts[part], square[k]);
  }
  store(acrossLanes(square, Larger{}), totals + kFirstMaximum);
}

class RowPanel {
 public:
  RowPanel(const Sweep& sweep, const SweptColumns& columns)
      : sweep_(sweep),
        columns_(columns),
        count_(columns.traits.size()),
        rank_(sweep.loadings.columns),
        layout_{rank_ + 1},
        scores_(rank_),
        gradient_(std::max(rank_, sweep.toLearnt.rows)),
        pulled_(rank_),
        covariance_(packed(rank_, 0)),
        terms_(std::max(layout_.stride, sweep.inverses.columns)) {}

  void sweep(Range rows, const PanelSpace& space) {
    rows_ = rows;
    space_ = space;
    read();
    const bool isFitted = sweep_.inverses.rows > 0;
    // Old weights matter only to a regression, and to undoing one.
    if (sweep_.weighs && (sweep_.regresses || isFitted)) {
      judge<Pulled::kNone, false>();
    } else if (sweep_.weighs) {
      for (size_t j = 0; j < count_; ++j) space_.weights[j] = Panel{};
    }
    for (size_t left = sweep_.sweeps; left > 0; --left) {
      if (sweep_.regresses) regress();
      isLast_ = left == 1;
      if (isLast_ && space.moments != nullptr) storeMoments();
      if (isLast_ && space.totals != nullptr) {
        isFitted ? judge<Pulled::kRowAndColumn, true>() : judge<Pulled::kRow, true>();
      } else {
        isFitted ? judge<Pulled::kRowAndColumn, false>() : judge<Pulled::kRow, false>();
      }
    }
    if (sweep_.regresses) storePanels(scores_.data(), sweep_.scores, rows);
    if (sweep_.weights.rows > 0) storePanels(space.weights, sweep_.weights, rows);
  }

 private:
  void read() {
    scales_ = loadPanel(sweep_.rowScales, rows_, 1, 1);
    shares_ = 1. / scales_;
    loadPanels(sweep_.scores, rows_, scores_.data());
    readRows(slabOf(sweep_.data, rows_), kMissing, space_.values, columns_.values);
    if (!sweep_.weighs) loadPanels(sweep_.weights, rows_, space_.weights);
    // Copies of one row say nothing of the noise, and are marked with 0.
    Panel varied{};
    for (size_t j = 0; j < count_; ++j) {
      const ColumnTraits& column = columns_.traits[j];
      const Panel value = bounded(space_.values[j]);
      varied = ifEqual(value, column.tie, varied, ifEqual(value, value, 1., varied));
      space_.values[j] = ifEqual(value, column.stuck, kMissing, value);
    }
    varied_ = varied;
  }

  RPCA_INLINE Panel pullAt(size_t j) const {
    return larger(space_.weights[j] * (1 / columns_.traits[j].noise), 0.);
  }

  // As a step from the present scores, which keeps its digits when the noise is faint.
  void regress() {
    setToZero(covariance_);
    setToZero(pulled_);
    for (size_t a = 0; a < rank_; ++a) gradient_[a] = -1. * scores_[a];
    Panel pushes[kTilePositions];
    Panel pulls[kTilePositions];
    for (size_t start = 0; start < count_; start += kTilePositions) {
      const Range tile = tileAt(start, count_);
      columns_.loadings.times(tile, scores_.data(), pushes);
      for (size_t p = 0; p < tile.size(); ++p) {
        const Panel gap = space_.values[start + p] - pushes[p];
        pulls[p] = pullAt(start + p);
        pushes[p] = ifPresent(gap, gap * pulls[p]);
      }
      columns_.loadings.addUp(tile, pushes, gradient_.data());
      columns_.loadingDoubts.addUp(tile, pulls, pulled_.data());
      columns_.products.addUp(tile, pulls, covariance_.data());
    }
    // Doubt about the loadings acts as a further ridge.
    for (size_t a = 0; a < rank_; ++a) {
      covariance_[packed(a, a)] = covariance_[packed(a, a)] + pulled_[a];
      gradient_[a] = gradient_[a] - pulled_[a] * scores_[a];
    }
    invertWithIdentity(covariance_.data(), rank_);
    addProduct(covariance_.data(), gradient_.data(), rank_, scores_.data());
  }

  void storeMoments() {
    const double one = 1;
    const Panel isRow = loadPanel(&one, {0, rows_.size()}, 0);
    const auto score = [&](size_t a) -> const Panel& { return a < rank_ ? scores_[a] : isRow; };
    setToZero(terms_, layout_.size);
    for (size_t a = 0, at = 0; a <= rank_; ++a) {
      const Panel shared = score(a) * shares_;
      terms_[layout_.lastRow + a] = shared;
      for (size_t b = 0; b <= a; ++b, ++at) {
        terms_[at] = shared * score(b);
        if (a < rank_) terms_[at] = terms_[at] + covariance_[at] * isRow;
      }
    }
    const size_t stride = layout_.stride;
    writeRows(terms_.data(), Slab<Real>{space_.moments, stride, {0, kPanelLines}, {0, stride}});
  }

  // The terms of a quadratic form in (scores, 1), in the coordinates of the columns' inverses.
  void findLearntTerms() {
    const size_t order = sweep_.toLearnt.rows;
    Panel* learnt = gradient_.data();
    for (size_t a = 0; a < order; ++a) learnt[a] = panelOf(columns_.toLearnt.row(a)[rank_]);
    accumulate(learnt, order, {{columns_.toLearnt.row(0), rank_ + 1, 1}, scores_.data(), rank_});
    for (size_t a = 0, at = 0; a < order; ++a) {
      for (size_t b = 0; b <= a; ++b) terms_[at++] = (b < a ? 2. : 1.) * learnt[a] * learnt[b];
    }
  }

  // Renews the weights. With `kNone` that is all, and the old ones are not read.
  template <Pulled What, bool Tallies>
  __attribute__((noinline)) void judge() {
    constexpr bool kIsFitted = What == Pulled::kRowAndColumn;
    constexpr bool kWeighs = What == Pulled::kNone;
    const bool hasRowDoubts = !kWeighs && sweep_.regresses;
    if (kIsFitted) findLearntTerms();
    for (size_t a = 0; !kIsFitted && a < rank_; ++a) terms_[a] = scores_[a] * scores_[a];
    // From here on the triangle only makes quadratic forms, which count these twice.
    for (size_t a = 0; hasRowDoubts && a < rank_; ++a) {
      for (size_t at = packed(a, 0); at < packed(a, a); ++at)
        covariance_[at] = 2. * covariance_[at];
    }
    Panel rowTotals[3] = {};
    Panel fitted[kTilePositions];
    Panel rowDoubts[kTilePositions];
    Panel columnDoubts[kTilePositions];
    for (size_t start = 0; start < count_; start += kTilePositions) {
      const Range tile = tileAt(start, count_);
      columns_.loadings.times(tile, scores_.data(), fitted);
      if (!kWeighs) columns_.products.times(tile, covariance_.data(), rowDoubts);
      (kIsFitted ? columns_.inverses : columns_.loadingDoubts)
          .times(tile, terms_.data(), columnDoubts);
      for (size_t p = 0, j = start; p < tile.size(); ++p, ++j) {
        const ColumnTraits& column = columns_.traits[j];
        const Evidence evidence{space_.values[j],
                                fitted[p],
                                kWeighs ? Panel{} : pullAt(j),
                                kWeighs ? Panel{} : larger(rowDoubts[p], 0.),
                                kIsFitted ? larger(columnDoubts[p] * column.noise, 0.)
                                          : columnDoubts[p] + column.centreDoubt,
                                scales_,
                                shares_};
        Judgement cell = judgeCells(column, evidence, What);
        if (kWeighs) {
          space_.weights[j] = cell.weight;
          continue;
        }
        cell.noiseShare = cell.noiseShare * varied_;
        cell.square = ifAbove(varied_, 0., cell.square, 1.);
        if (Tallies) {
          storeTotals(termsOf(column, evidence.value, cell), space_.totals + j * kPanelTotals);
        }
        rowTotals[0] = rowTotals[0] + ifPresent(evidence.value, 1.);
        rowTotals[1] = rowTotals[1] + cell.trust;
        rowTotals[2] =
            rowTotals[2] + (column.informsRows > 0 ? cell.trust * cell.square : cell.trust);
        space_.weights[j] = laggedWeight(sweep_.lag, evidence.pull * column.noise, cell.weight);
        fitted[p] = cell.expected;
        rowDoubts[p] = cell.spread;
      }
      if (kWeighs || !isLast_) continue;
      write(fitted, tile, sweep_.expected, columns_.values);
      write(rowDoubts, tile, sweep_.spreads, columns_.spreads);
    }
    for (size_t k = 0; !kWeighs && k < 3; ++k)
      storePanel(rowTotals[k], sweep_.rowTotals.row(k), rows_);
  }

  void write(const Panel* tile, Range columns, const Matrix& to, const ModelUnits& units) const {
    if (to.rows > 0) writeRows(tile, Slab<double>{to.values, count_, rows_, columns}, units);
  }

  const Sweep& sweep_;
  const SweptColumns& columns_;
  const size_t count_;
  const size_t rank_;
  const MomentLayout layout_;
  Range rows_;
  PanelSpace space_{};
  bool isLast_ = false;
  Panel scales_{}, shares_{}, varied_{};
  std::vector<Panel> scores_, gradient_, pulled_, covariance_, terms_;
};

}  // namespace
}  // namespace rpca
