// The fused pass of a robust step: residual, bounded influence, and regression on a design.
#pragma once

#include "normal_equations.h"

namespace rpca {
namespace {

struct LineTotals {
  Panel weight{};
  Panel energy{};
};

// Turns a tile of residuals into weighted residuals, and gives their weights. A missing entry fails
// every comparison, so it is rejected like an outlier.
template <bool Clips, bool LevelsAreCuts, bool KeepsWeights>
inline void weigh(const Influence& influence, const Panel& lineLevels, Range positions, Panel* tile,
                  Panel* weights, LineTotals& totals) {
  LineTotals sums = totals;
  for (size_t p = 0; p < positions.size(); ++p) {
    const Vector crossing = broadcast(influence.levels.positions[positions.begin + p]);
    const double positionWeight = influence.positionWeights[positions.begin + p];
    RPCA_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      const Vector residual = tile[p].parts[part];
      const Vector size = magnitude(residual);
      const Vector own = lineLevels.parts[part];
      const Vector level = LevelsAreCuts ? larger(own, crossing) : own * crossing;
      const Vector limit = level * influence.reject;
      const Vector share =
          Clips ? smaller(level * influence.clip / size, broadcast(1)) : broadcast(1);
      const Vector bounded = size < limit ? residual * share : Vector{};
      const Vector weight = size < limit ? share * positionWeight : Vector{};
      const Vector charged = LevelsAreCuts ? (size >= limit ? limit : bounded) : bounded;
      if constexpr (KeepsWeights) weights[p].parts[part] = weight;
      tile[p].parts[part] = bounded * positionWeight;
      sums.weight.parts[part] += weight;
      sums.energy.parts[part] += charged * positionWeight * charged;
    }
  }
  totals = sums;
}

// Chooses the template's flags at run time, so that the inner loop has no branch.
template <bool... Chosen, typename... Flags>
inline auto weigherFor(bool flag, Flags... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return flag ? weigh<Chosen..., true> : weigh<Chosen..., false>;
  } else {
    return flag ? weigherFor<Chosen..., true>(rest...) : weigherFor<Chosen..., false>(rest...);
  }
}

inline void regress(const Residual& residual, const Influence& influence,
                    const Regression& regression, Range range) {
  const size_t width = regression.design.columns;
  const auto weighTile =
      weigherFor(influence.clip < influence.reject, influence.levelsAreCuts, regression.solve);
  TileReader reader(residual);
  NormalEquations equations(regression.solve ? width : 0);
  std::vector<Panel> moments(width);
  Panel tile[kTilePositions];
  Panel weights[kTilePositions];

  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    const Panel levels = loadPanel(influence.levels.lines, lines);
    LineTotals totals;
    reader.selectLines(lines);
    if (regression.resumes) {
      totals = {loadPanel(regression.weight, lines), loadPanel(regression.energy, lines)};
      equations.load(regression.systems, lines);
      loadPanels(regression.moments, lines, moments.data());
    } else {
      equations.clear();
      setToZero(moments);
    }

    for (size_t start = 0; start < residual.length(); start += kTilePositions) {
      const Range positions = tileAt(start, residual.length());
      const double* design = regression.design.row(start);
      reader.readResidual(positions, reader.further(positions), tile);
      weighTile(influence, levels, positions, tile, weights, totals);
      accumulate(moments.data(), width, {{design, 1, width}, tile, positions.size()});
      equations.add(design, weights, positions.size());
    }

    if (regression.resumes) {
      equations.store(regression.systems, lines);
    } else {
      equations.solve(moments.data());
    }
    storePanels(moments.data(), regression.moments, lines);
    storePanel(totals.weight, regression.weight, lines);
    storePanel(totals.energy, regression.energy, lines);
  }
}

inline void solveSystems(const Matrix& systems, const Matrix& moments, Range range) {
  NormalEquations equations(moments.columns);
  std::vector<Panel> sides(moments.columns);
  for (size_t first = range.begin; first < range.end; first += kPanelLines) {
    const Range lines = panelAt(first, range.end);
    equations.load(systems, lines);
    loadPanels(moments, lines, sides.data());
    equations.solve(sides.data());
    storePanels(sides.data(), moments, lines);
  }
}

}  // namespace
}  // namespace rpca
