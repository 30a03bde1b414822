// One sweep of the factor model. A few panels of rows are regressed and judged, and then each
// column adds up what it can learn from them. Sums take the panels in order, whichever thread made
// them.
#pragma once

#include "factor_rows.h"

namespace rpca {
namespace {

// The bytes that the rows hand to the columns at once: few enough to stay in cache.
constexpr size_t kHandedOver = 1 << 20;
// The columns and the vectors whose sums fit in registers.
constexpr size_t kColumnsAtOnce = 4;
constexpr size_t kVectorsAtOnce = 3;

// Adds to each column's sums the moments of every row of a panel, times the row's weight there.
template <size_t Vectors = kVectorsAtOnce>
inline void addMoments(const Panel* weights, const Real* moments, size_t stride, Range entries,
                       double* sums) {
  const auto* lanes = reinterpret_cast<const Real*>(weights);
  for (; entries.size() >= Vectors * kLanes; entries.begin += Vectors * kLanes) {
    Vector own[kColumnsAtOnce][Vectors] = {};
    for (size_t i = 0; i < kPanelLines; ++i) {
      RPCA_UNROLL
      for (size_t c = 0; c < kColumnsAtOnce; ++c) {
        RPCA_UNROLL
        for (size_t v = 0; v < Vectors; ++v) {
          own[c][v] +=
              lanes[c * kPanelLines + i] * load(moments + i * stride + entries.begin + v * kLanes);
        }
      }
    }
    RPCA_UNROLL
    for (size_t c = 0; c < kColumnsAtOnce; ++c) {
      RPCA_UNROLL
      for (size_t v = 0; v < Vectors; ++v)
        addTo(sums + c * stride + entries.begin + v * kLanes, own[c][v]);
    }
  }
  if constexpr (Vectors > 1) addMoments<Vectors - 1>(weights, moments, stride, entries, sums);
}

// The space of some consecutive panels.
class Batch {
 public:
  Batch(const Sweep& sweep, const SweptColumns& columns, size_t threads)
      : sweep_(sweep),
        columns_(columns),
        count_(sweep.data.columns),
        layout_{sweep.sides.columns},
        totalsSize_(sweep.totals.rows * kPanelTotals),
        momentsSize_(sweep.systems.rows > 0 ? layout_.stride * kPanelLines : 0) {
    const size_t bytes = 2 * count_ * sizeof(Panel) + (totalsSize_ + momentsSize_) * sizeof(Real);
    // Where the columns learn nothing, a thread can use one space again and again.
    const size_t each =
        totalsSize_ > 0 ? std::max<size_t>(kHandedOver / bytes, count_ < 8192 ? 4 : 1) : 1;
    panels = std::min(each * threads, (sweep.data.rows + kPanelLines - 1) / kPanelLines);
    cells_ = scratchOf<Panel>(2 * panels * count_);
    sums_ = scratchOf<Real>(panels * (totalsSize_ + momentsSize_));
  }

  PanelSpace space(size_t panel) const {
    Panel* cells = &cells_[2 * panel * count_];
    Real* sums = sums_.get() + panel * (totalsSize_ + momentsSize_);
    return {cells, cells + count_, totalsSize_ > 0 ? sums : nullptr,
            momentsSize_ > 0 ? sums + totalsSize_ : nullptr};
  }

  void addToColumns(Range rows, Range columns) const {
    for (size_t first = rows.begin, panel = 0; first < rows.end; first += kPanelLines, ++panel) {
      const PanelSpace own = space(panel);
      for (size_t j = columns.begin; j < columns.end; ++j)
        addTotals(own, panelAt(first, rows.end), j);
    }
    std::vector<double> sums(momentsSize_ > 0 ? kColumnsAtOnce * layout_.stride : 0);
    for (size_t j = columns.begin; !sums.empty() && j < columns.end; j += kColumnsAtOnce) {
      addSystems(rows, {j, std::min(j + kColumnsAtOnce, columns.end)}, sums.data());
    }
  }

  void addScoreMoments(Range rows) const {
    if (momentsSize_ == 0) return;
    std::vector<double> sums(layout_.lastRow);
    std::copy_n(sweep_.scoreMoments, layout_.size, sums.data());
    for (size_t panel = 0; panel * kPanelLines < rows.size(); ++panel) {
      const Real* moments = space(panel).moments;
      for (size_t at = 0; at < sums.size(); at += kLanes) {
        Vector sum{};
        for (size_t i = 0; i < kPanelLines; ++i) sum += load(moments + i * layout_.stride + at);
        addTo(&sums[at], sum);
      }
    }
    std::copy_n(sums.data(), layout_.size, sweep_.scoreMoments);
  }

  size_t panels;

 private:
  RPCA_INLINE void addTotals(const PanelSpace& own, Range rows, size_t j) const {
    double* __restrict totals = sweep_.totals.row(j);
    const Real* found = own.totals + j * kPanelTotals;
    for (size_t k = 0; k < kAddedTotals; ++k) totals[k] += found[k];
    // The ends are kept as the data has them, so a new one is looked up there.
    RPCA_UNROLL
    for (size_t k = 0; k < 2; ++k) {
      const Real sign = k == 0 ? -1 : 1;
      const Real end = found[kFirstMaximum + k];
      double& record = totals[kAddedTotals + k];
      if (!(end > sign * columns_.values.readOne(sign * record, j))) continue;
      for (size_t i = 0; i < rows.size(); ++i) {
        if (sign * own.values[j].get(i) != end) continue;
        record = larger(sign * sweep_.data.row(rows.begin + i)[j], record);
      }
    }
  }

  void addSystems(Range rows, Range columns, double* sums) const {
    const auto [width, size, lastRow, stride] = layout_;
    for (size_t c = 0; c < columns.size(); ++c) {
      std::copy_n(sweep_.systems.row(columns.begin + c), size, sums + c * stride);
      std::copy_n(sweep_.sides.row(columns.begin + c), width, sums + c * stride + lastRow);
    }
    Panel weights[kColumnsAtOnce];
    Panel weighted[kColumnsAtOnce];
    for (size_t panel = 0; panel * kPanelLines < rows.size(); ++panel) {
      const PanelSpace own = space(panel);
      for (size_t c = 0; c < kColumnsAtOnce; ++c) {
        const size_t j = std::min(columns.begin + c, columns.end - 1);
        // Another thread may have left them, and the panels lie too far apart to be foreseen.
        const size_t next = std::min(j + kColumnsAtOnce, count_ - 1);
        for (const Panel* cells : {own.weights, own.values}) {
          for (const Vector& part : cells[next].parts) __builtin_prefetch(&part, 0, 2);
        }
        weights[c] = own.weights[j];
        weighted[c] = ifPresent(own.values[j], own.values[j] * own.weights[j]);
      }
      addMoments(weights, own.moments, stride, {0, lastRow}, sums);
      addMoments(weighted, own.moments, stride, {lastRow, stride}, sums);
    }
    for (size_t c = 0; c < columns.size(); ++c) {
      std::copy_n(sums + c * stride, size, sweep_.systems.row(columns.begin + c));
      std::copy_n(sums + c * stride + lastRow, width, sweep_.sides.row(columns.begin + c));
    }
  }

  const Sweep& sweep_;
  const SweptColumns& columns_;
  const size_t count_;
  const MomentLayout layout_;
  const size_t totalsSize_;
  const size_t momentsSize_;
  Scratch<Panel> cells_;
  Scratch<Real> sums_;
};

inline void sweepFactors(const Sweep& sweep, size_t allowedThreads) {
  const Matrix& data = sweep.data;
  const size_t threads = std::min(allowedThreads, (data.rows + kPanelLines - 1) / kPanelLines);
  const SweptColumns columns(sweep);
  const Batch batch(sweep, columns, threads);
  std::vector<RowPanel> workers(threads, RowPanel(sweep, columns));
  if (sweep.totals.rows == 0) {
    parallelFor(data.rows, kPanelLines, threads, [&](Range rows, size_t worker) {
      workers[worker].sweep(rows, batch.space(worker));
    });
    return;
  }
  const size_t grain = kColumnsAtOnce * (1 + data.columns / (8 * threads * kColumnsAtOnce));
  for (Range rows; rows.end < data.rows;) {
    rows = {rows.end, std::min(data.rows, rows.end + batch.panels * kPanelLines)};
    parallelFor(rows.size(), kPanelLines, threads, [&](Range own, size_t worker) {
      workers[worker].sweep({rows.begin + own.begin, rows.begin + own.end},
                            batch.space(own.begin / kPanelLines));
    });
    parallelFor(data.columns, grain, threads,
                [&](Range some, size_t) { batch.addToColumns(rows, some); });
    batch.addScoreMoments(rows);
  }
}

}  // namespace
}  // namespace rpca
