// The passes over a residual, for a compressed matrix. They take one line at a time.
#pragma once

#include "regress.h"
#include "row.h"

namespace rpca {
namespace {

// Calls visit(position, value, residual) for each entry of a line.
template <typename Visit>
RPCA_INLINE void forEachEntry(const Compressed& entries, const Residual& residual, size_t line,
                              const Visit& visit) {
  const double* own = residual.lines.factor.row(line);
  const double gain = residual.lines.gains[line];
  for (size_t at = entries.starts[line]; at < entries.starts[line + 1]; ++at) {
    const size_t p = entries.position(at);
    const double value = entries.values[at] * gain * residual.positions.gains[p];
    visit(p, value, value - dot(own, residual.positions.factor.row(p), residual.rank()));
  }
}

// One line's normal equations. Entries are added a panel at a time, one to a lane.
class LineSystem {
 public:
  explicit LineSystem(size_t order) : design_(order), sums_(packed(order, 0)) {}

  void add(const double* design, double weight) {
    for (size_t a = 0; a < design_.size(); ++a) design_[a].set(held_, design[a]);
    weights_.set(held_, weight);
    if (++held_ == kPanelLines) flush();
  }

  // Stores the triangle, and starts afresh.
  void finish(double* triangle) {
    flush();
    for (size_t at = 0; at < sums_.size(); ++at) {
      triangle[at] = std::exchange(sums_[at], Sum{}).total();
    }
    setToZero(design_);
  }

 private:
  void flush() {
    for (size_t a = 0, at = 0; a < design_.size(); ++a) {
      const Panel weighted = design_[a] * weights_;
      for (size_t b = 0; b <= a; ++b, ++at) sums_[at].add(weighted, design_[b]);
    }
    weights_ = {};
    held_ = 0;
  }

  std::vector<Panel> design_;
  std::vector<Sum> sums_;
  Panel weights_{};
  size_t held_ = 0;
};

inline void regressEntries(const Compressed& entries, const Residual& residual,
                           const Influence& influence, const Regression& regression, Range lines) {
  const size_t width = regression.design.columns;
  const size_t size = regression.solve ? packed(width, 0) : 0;
  LineSystem system(regression.solve ? width : 0);
  std::vector<double> systems(lines.size() * size);
  for (size_t i = lines.begin; i < lines.end; ++i) {
    double* moments = regression.moments.row(i);
    double weight = 0;
    double energy = 0;
    std::fill_n(moments, width, 0);
    const double own = influence.levels.lines[i];
    forEachEntry(entries, residual, i, [&](size_t p, double, double gap) {
      const double crossing = influence.levels.positions[p];
      const double level = influence.levelsAreCuts ? larger(own, crossing) : own * crossing;
      const double limit = level * influence.reject;
      const double say = influence.positionWeights[p];
      if (!(std::abs(gap) < limit)) {
        if (influence.levelsAreCuts && std::abs(gap) >= limit) energy += limit * say * limit;
        return;
      }
      const double share = std::min(1.0, level * influence.clip / std::abs(gap));
      const double* design = regression.design.row(p);
      weight += share * say;
      energy += gap * share * say * gap * share;
      for (size_t a = 0; a < width; ++a) moments[a] += gap * share * say * design[a];
      if (size > 0) system.add(design, share * say);
    });
    regression.weight[i] = weight;
    regression.energy[i] = energy;
    if (size > 0) system.finish(&systems[(i - lines.begin) * size]);
  }
  if (size == 0) return;
  solveSystems({systems.data(), lines.size(), size},
               {regression.moments.row(lines.begin), lines.size(), width}, {0, lines.size()});
}

// As `quantiles`, over every entry, and without rounding.
inline void sizeEntries(const Compressed& entries, const Residual& residual,
                        const Quantiles& request, Range lines) {
  std::vector<double> sizes;
  for (size_t i = lines.begin; i < lines.end; ++i) {
    sizes.clear();
    forEachEntry(entries, residual, i, [&](size_t, double value, double gap) {
      if (gap != gap || (request.skipZeros && value == 0)) return;
      sizes.push_back(std::min(std::abs(gap), 1e38));
    });
    request.sizes[i] = kMissing;
    if (sizes.empty()) continue;
    const auto count = static_cast<double>(sizes.size());
    const double wanted = request.fractions[i] * count;
    request.sizes[i] =
        selectInPlace(sizes, static_cast<size_t>(wanted > 0 ? std::min(wanted, count - 1) : 0));
  }
}

// Sets lineCounts, and adds to positionCounts.
inline void tallyEntries(const Compressed& entries, const Residual& residual, const Levels& levels,
                         double* lineCounts, double* positionCounts, Range lines) {
  for (size_t i = lines.begin; i < lines.end; ++i) {
    double count = 0;
    forEachEntry(entries, residual, i, [&](size_t p, double, double gap) {
      const double within = std::abs(gap) <= levels.lines[i] * levels.positions[p] ? 1 : 0;
      count += within;
      positionCounts[p] += within;
    });
    lineCounts[i] = count;
  }
}

}  // namespace
}  // namespace rpca
