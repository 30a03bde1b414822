// A sweep of one row, as factor.h makes of a panel of rows. Here the lanes are its columns.
#pragma once

#include "cell.h"
#include "posterior.h"

namespace rpca {
namespace {

// A container would not keep a bare vector aligned.
struct alignas(RPCA_VECTOR_BYTES) Sum {
  Vector lanes;
  RPCA_INLINE void add(const Panel& a, const Panel& b) {
    Vector sum = lanes;
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) sum += a.parts[part] * b.parts[part];
    lanes = sum;
  }
  double total() const { return sumOfLanes(lanes); }
};

class LoneRow {
 public:
  enum Part : size_t { kValues, kWeights, kExpected, kSpreads };
  static constexpr size_t kTraits = sizeof(ColumnTraits) / sizeof(double);

  explicit LoneRow(const RowSweep& sweep)
      : sweep_(sweep), rank_(sweep.rank), covariance_(packed(rank_, 0)) {}

  // As a step from the present scores, which keeps its digits when the noise is faint.
  void regress() {
    std::vector<Sum> sums(covariance_.size() + 2 * rank_);
    Sum* gradient = sums.data() + covariance_.size();
    Sum* pulled = gradient + rank_;
    for (size_t first = 0; first < sweep_.count; first += kPanelLines) {
      const Evidence cell = evidenceAt(first);
      const Panel gap = cell.value - cell.fitted;
      const Panel push = ifPresent(gap, gap * cell.pull);
      for (size_t a = 0, at = 0; a < rank_; ++a) {
        const Panel own = loading(a, first);
        gradient[a].add(own, push);
        pulled[a].add(loadingDoubt(a, first), cell.pull);
        const Panel weighted = own * cell.pull;
        for (size_t b = 0; b <= a; ++b, ++at) sums[at].add(weighted, loading(b, first));
      }
    }
    for (size_t at = 0; at < covariance_.size(); ++at) covariance_[at] = sums[at].total();
    std::vector<double> step(rank_);
    for (size_t a = 0; a < rank_; ++a) {
      // Doubt about the loadings acts as a further ridge.
      const double ridge = pulled[a].total();
      covariance_[packed(a, a)] += ridge;
      step[a] = gradient[a].total() - (1 + ridge) * sweep_.scores[a];
    }
    invertWithIdentity(covariance_.data(), rank_);
    addProduct(covariance_.data(), step.data(), rank_, sweep_.scores);
  }

  // The triangle of E[(u, 1)(u, 1)ᵀ] / scale.
  void storeMoments(double* moments) const {
    const auto score = [&](size_t a) { return a < rank_ ? sweep_.scores[a] : 1; };
    for (size_t a = 0, at = 0; a <= rank_; ++a) {
      for (size_t b = 0; b <= a; ++b, ++at) {
        moments[at] = score(a) * score(b) / sweep_.scale + (a < rank_ ? covariance_[at] : 0);
      }
    }
  }

  // `fittedDoubts` are the cells' doubts from loadings that were learnt from this row, and `terms`
  // gets what each cell adds to its column's totals. Either may be null.
  void judge(const double* fittedDoubts = nullptr, double* terms = nullptr) const {
    const double varied = isVaried() ? 1 : 0;
    Panel present{}, trust{}, squares{};
    for (size_t first = 0; first < sweep_.count; first += kPanelLines) {
      const TraitsOf<Panel> column = traitsAt(first, std::make_index_sequence<kTraits>());
      Evidence evidence = evidenceAt(first);
      evidence.columnDoubt = fittedDoubts != nullptr
                                 ? larger(panelFrom(fittedDoubts + first) * column.noise, 0.)
                                 : unseenDoubtAt(first);
      if (sweep_.regresses) evidence.rowDoubt = larger(rowDoubtAt(first), 0.);
      Judgement cell = judgeCells(column, evidence,
                                  fittedDoubts != nullptr ? Pulled::kRowAndColumn : Pulled::kRow);
      cell.noiseShare = cell.noiseShare * varied;
      cell.square = ifAbove(varied, 0., cell.square, 1.);
      if (terms != nullptr) {
        const auto own = termsOf(column, rawAt(first), cell);
        const Matrix table{terms, sweep_.count, kColumnTotals};
        storePanels(own.data(), table, panelAt(first, sweep_.count));
      }
      present = present + ifPresent(evidence.value, 1.);
      trust = trust + cell.trust;
      squares = squares + ifAbove(column.informsRows, 0., cell.trust * cell.square, cell.trust);
      const Panel unit = 1. / column.gain;
      set(kWeights, first, laggedWeight(sweep_.lag, evidence.pull * column.noise, cell.weight));
      set(kExpected, first, (cell.expected + column.centre) * unit);
      set(kSpreads, first, cell.spread * unit);
    }
    const Panel* totals[] = {&present, &trust, &squares};
    for (size_t k = 0; k < 3; ++k)
      sweep_.totals[k * sweep_.totalsStride] = sumOfLanes(sumOfParts(*totals[k]));
  }

 private:
  RPCA_INLINE static Panel panelFrom(const double* values) {
    Panel panel;
    RPCA_UNROLL
    for (size_t k = 0; k < kParts; ++k) panel.parts[k] = load(values + k * kLanes);
    return panel;
  }

  RPCA_INLINE Panel part(Part which, size_t first) const {
    return panelFrom(sweep_.cells.row(which) + first);
  }

  RPCA_INLINE void set(Part which, size_t first, const Panel& values) const {
    double* target = sweep_.cells.row(which) + first;
    RPCA_UNROLL
    for (size_t k = 0; k < kParts; ++k) store(values.parts[k], target + k * kLanes);
  }

  RPCA_INLINE Panel known(size_t item, size_t first) const {
    return panelFrom(sweep_.columns.row(first / kColumnGroup) + item * kColumnGroup +
                     first % kColumnGroup);
  }

  RPCA_INLINE Panel trait(size_t offset, size_t first) const {
    return known(offset / sizeof(double), first);
  }

  template <size_t... K>
  RPCA_INLINE TraitsOf<Panel> traitsAt(size_t first, std::index_sequence<K...>) const {
    return {known(K, first)...};
  }

  RPCA_INLINE Panel loading(size_t a, size_t first) const { return known(kTraits + a, first); }

  RPCA_INLINE Panel loadingDoubt(size_t a, size_t first) const { return loading(rank_ + a, first); }

  RPCA_INLINE Panel rawAt(size_t first) const {
    const Panel raw = part(kValues, first);
    return ifEqual(raw, trait(offsetof(ColumnTraits, stuck), first), kMissing, raw);
  }

  // Without the doubts.
  RPCA_INLINE Evidence evidenceAt(size_t first) const {
    Panel fitted{};
    for (size_t a = 0; a < rank_; ++a) fitted = fitted + sweep_.scores[a] * loading(a, first);
    return {bounded(rawAt(first) * trait(offsetof(ColumnTraits, gain), first) -
                    trait(offsetof(ColumnTraits, centre), first)),
            fitted,
            larger(part(kWeights, first) / trait(offsetof(ColumnTraits, noise), first), 0.),
            {},
            {},
            panelOf(sweep_.scale),
            panelOf(1 / sweep_.scale)};
  }

  // Copies of one row say nothing of the noise.
  bool isVaried() const {
    for (size_t first = 0; first < sweep_.count; first += kPanelLines) {
      const Panel raw = part(kValues, first);
      const Panel tie = trait(offsetof(ColumnTraits, tie), first);
      if (isAnyPositive(ifPresent(raw, ifEqual(raw, tie, 0., 1.)))) return true;
    }
    return false;
  }

  RPCA_INLINE Panel unseenDoubtAt(size_t first) const {
    Panel doubt = trait(offsetof(ColumnTraits, centreDoubt), first);
    for (size_t a = 0; a < rank_; ++a) {
      doubt = doubt + sweep_.scores[a] * sweep_.scores[a] * loadingDoubt(a, first);
    }
    return doubt;
  }

  RPCA_INLINE Panel rowDoubtAt(size_t first) const {
    Panel doubt{};
    for (size_t a = 0; a < rank_; ++a) {
      const double* row = &covariance_[packed(a, 0)];
      Panel half = 0.5 * row[a] * loading(a, first);
      for (size_t b = 0; b < a; ++b) half = half + row[b] * loading(b, first);
      doubt = doubt + half * loading(a, first);
    }
    return 2. * doubt;
  }

  const RowSweep& sweep_;
  size_t rank_;
  std::vector<double> covariance_;
};

inline void sweepRow(const RowSweep& sweep) {
  LoneRow row(sweep);
  if (sweep.regresses) row.regress();
  row.judge();
}

}  // namespace
}  // namespace rpca
