// One sweep of the factor model: regress each row on the loadings, judge its cells, and add up
// what the columns can learn from them.
#pragma once

#include "cell.h"
#include "posterior.h"
#include "tile.h"

namespace rpca {
namespace {

inline Data asData(const Matrix& matrix) {
  return {matrix.values, nullptr, matrix.rows, matrix.columns};
}

// The reverse of `readRows`.
inline void writeRows(const Panel* tile, Range rows, Range columns, const Matrix& target) {
  if (target.size() == 0) return;
  size_t column = columns.begin;
  for (; rows.size() == kPanelLines && column + kLanes <= columns.end; column += kLanes) {
    for (size_t part = 0; part < kParts; ++part) {
      Vector square[kLanes];
      RPCA_UNROLL
      for (size_t i = 0; i < kLanes; ++i) square[i] = tile[column - columns.begin + i].parts[part];
      transpose(square);
      RPCA_UNROLL
      for (size_t lane = 0; lane < kLanes; ++lane) {
        store(square[lane], target.row(rows.begin + part * kLanes + lane) + column);
      }
    }
  }
  for (; column < columns.end; ++column) {
    storePanel(tile[column - columns.begin], target.values + column, rows, target.columns);
  }
}

// What a column's cells add to its totals, a lane apart.
class ColumnTally {
 public:
  RPCA_INLINE ColumnTally(const ColumnTraits& column, const Panel& raw, const Judgement& cell) {
    const auto terms = termsOf(column, raw, cell);
    _Pragma("GCC unroll 16") for (size_t k = 0; k < kAddedTotals; ++k) sums_[k] =
        sumOfParts(terms[k]);
    ends_[0] = terms[kAddedTotals];
    ends_[1] = terms[kAddedTotals + 1];
  }

  void store(double* totals) const {
    for (size_t k = 0; k < kAddedTotals; ++k) totals[k] = sumOfLanes(sums_[k]);
    for (size_t k = 0; k < 2; ++k) {
      double end = -HUGE_VAL;
      Vector ends = ends_[k].parts[0];
      for (const Vector& part : ends_[k].parts) ends = larger(part, ends);
      for (size_t lane = 0; lane < kLanes; ++lane) end = std::max(end, ends[lane]);
      totals[kAddedTotals + k] = end;
    }
  }

 private:
  Vector sums_[kAddedTotals] = {};
  Panel ends_[2];
};

class RowPanel {
 public:
  RowPanel(const Sweep& sweep, Range rows)
      : sweep_(sweep),
        rows_(rows),
        rank_(sweep.loadings.columns),
        size_(packed(rank_, 0)),
        scales_(loadPanel(sweep.rowScales, rows, 1, 1)),
        scores_(rank_),
        covariance_(size_) {
    loadPanels(sweep.scores, rows, scores_.data());
  }

  // As a step from the present scores, which keeps its digits when the noise is faint.
  void regress() {
    std::vector<Panel> gradient(rank_);
    for (size_t a = 0; a < rank_; ++a) {
      for (size_t part = 0; part < kParts; ++part)
        gradient[a].parts[part] = -scores_[a].parts[part];
    }
    std::vector<Panel> pulled(rank_);
    for (size_t start = 0; start < sweep_.data.columns; start += kTilePositions) {
      const Range columns = read(start);
      for (size_t p = 0; p < columns.size(); ++p) {
        const ColumnTraits& column = sweep_.traits[start + p];
        const Panel gap = inUnits(raw_[p], column.gain) - fitted_[p] - column.centre;
        fitted_[p] = ifPresent(gap, gap * pulls_[p]);
      }
      accumulate(gradient.data(), rank_,
                 {{sweep_.loadings.row(start), 1, rank_}, fitted_, columns.size()});
      accumulate(pulled.data(), rank_,
                 {{sweep_.loadingDoubts.row(start), 1, rank_}, pulls_, columns.size()});
      accumulate(covariance_.data(), size_,
                 {{sweep_.products.row(start), 1, size_}, pulls_, columns.size()});
    }
    // Doubt about the loadings acts as a further ridge.
    for (size_t a = 0; a < rank_; ++a) {
      for (size_t part = 0; part < kParts; ++part) {
        covariance_[packed(a, a)].parts[part] += pulled[a].parts[part];
        gradient[a].parts[part] -= pulled[a].parts[part] * scores_[a].parts[part];
      }
    }
    invertWithIdentity(covariance_.data(), rank_);
    addProduct(covariance_.data(), gradient.data(), rank_, scores_.data());
    storePanels(scores_.data(), sweep_.scores, rows_);
  }

  // E[(u, 1)(u, 1)ᵀ] / scale, as a triangle of panels; and its sum over the rows.
  void storeMoments(double* moments, double* sums) const {
    const double one = 1;
    const Panel isRow = loadPanel(&one, {0, rows_.size()}, 0);
    const auto score = [&](size_t a) -> const Panel& { return a < rank_ ? scores_[a] : isRow; };
    Panel shares;
    for (size_t part = 0; part < kParts; ++part) shares.parts[part] = 1 / scales_.parts[part];
    for (size_t a = 0, at = 0; a <= rank_; ++a) {
      for (size_t b = 0; b <= a; ++b, ++at) {
        Vector sum{};
        for (size_t part = 0; part < kParts; ++part) {
          Vector moment = score(a).parts[part] * shares.parts[part] * score(b).parts[part];
          if (a < rank_) moment += covariance_[at].parts[part] * isRow.parts[part];
          store(moment, moments + at * kPanelLines + part * kLanes);
          sum += moment;
        }
        sums[at] = sumOfLanes(sum);
      }
    }
  }

  void judge(double* columnTotals) {
    const bool isFitted = sweep_.inverses.rows > 0;
    const std::vector<Panel> products = isFitted ? learntProducts() : squaredScores();
    // From here on the triangle only makes quadratic forms, which count these twice.
    for (size_t a = 0; a < rank_; ++a) {
      for (size_t b = 0; b < a; ++b) {
        for (Vector& part : covariance_[packed(a, b)].parts) part *= 2;
      }
    }
    const Panel varied = variedRows();
    Panel rowTotals[3] = {};
    for (size_t start = 0; start < sweep_.data.columns; start += kTilePositions) {
      const Range columns = read(start);
      Panel rowDoubts[kTilePositions];
      Panel columnDoubts[kTilePositions];
      combineRows(sweep_.products, columns, covariance_.data(), sweep_.regresses, rowDoubts);
      combineRows(isFitted ? sweep_.inverses : sweep_.loadingDoubts, columns, products.data(), true,
                  columnDoubts);
      Panel* spreads = rowDoubts;
      for (size_t p = 0; p < columns.size(); ++p) {
        const ColumnTraits column = sweep_.traits[start + p];
        const Evidence evidence{inUnits(raw_[p], column.gain),
                                fitted_[p] + column.centre,
                                pulls_[p],
                                larger(rowDoubts[p], 0.),
                                isFitted ? larger(columnDoubts[p] * column.noise, 0.)
                                         : columnDoubts[p] + column.centreDoubt,
                                scales_};
        Judgement cell = judgeCells(column, evidence, isFitted);
        cell.noiseShare = cell.noiseShare * varied;
        cell.square = ifAbove(varied, 0., cell.square, 1.);
        if (columnTotals != nullptr) {
          ColumnTally(column, raw_[p], cell).store(columnTotals + (start + p) * kColumnTotals);
        }
        rowTotals[0] = rowTotals[0] + ifPresent(evidence.value, 1.);
        rowTotals[1] = rowTotals[1] + cell.trust;
        rowTotals[2] =
            rowTotals[2] + (column.informsRows > 0 ? cell.trust * cell.square : cell.trust);
        pulls_[p] = laggedWeight(sweep_.lag, evidence.pull * column.noise, cell.weight);
        fitted_[p] = cell.expected * (1 / column.gain);
        spreads[p] = cell.spread * (1 / column.gain);
      }
      writeRows(pulls_, rows_, columns, sweep_.weights);
      writeRows(fitted_, rows_, columns, sweep_.expected);
      writeRows(spreads, rows_, columns, sweep_.spreads);
    }
    storePanels(rowTotals, sweep_.rowTotals, rows_);
  }

 private:
  // 0 for a row that holds nothing but its columns' ties. Copies of one row say nothing of the
  // noise.
  Panel variedRows() const {
    Panel varied{};
    for (size_t i = 0; i < kPanelLines; ++i) {
      bool isCopy = i < rows_.size();
      for (size_t j = 0; isCopy && j < sweep_.data.columns; ++j) {
        const double value = sweep_.data.row(rows_.begin + i)[j];
        isCopy = value == sweep_.traits[j].tie || value != value;
      }
      varied.parts[i / kLanes][i % kLanes] = isCopy ? 0 : 1;
    }
    return varied;
  }

  std::vector<Panel> squaredScores() const {
    std::vector<Panel> squares = scores_;
    for (Panel& square : squares) {
      for (Vector& part : square.parts) part *= part;
    }
    return squares;
  }

  // The terms of a quadratic form in (scores, 1), in the coordinates of the columns' inverses.
  std::vector<Panel> learntProducts() const {
    const Matrix& map = sweep_.toLearnt;
    std::vector<Panel> learnt(map.rows);
    for (size_t a = 0; a < map.rows; ++a) {
      for (Vector& part : learnt[a].parts) part = broadcast(map.row(a)[rank_]);
    }
    accumulate(learnt.data(), map.rows, {{map.values, map.columns, 1}, scores_.data(), rank_});
    std::vector<Panel> products(sweep_.inverses.columns);
    for (size_t a = 0, at = 0; a < map.rows; ++a) {
      for (size_t b = 0; b <= a; ++b, ++at) {
        for (size_t part = 0; part < kParts; ++part) {
          products[at].parts[part] =
              (b < a ? 2 : 1) * learnt[a].parts[part] * learnt[b].parts[part];
        }
      }
    }
    return products;
  }

  // Sets out[p] to the combination of `inputs` that row p of `coefficients` gives, or to zero.
  static void combineRows(const Matrix& coefficients, Range rows, const Panel* inputs, bool counts,
                          Panel* out) {
    const size_t width = coefficients.columns;
    std::fill_n(out, rows.size(), Panel{});
    accumulate(out, rows.size(),
               {{coefficients.row(rows.begin), width, 1}, inputs, counts ? width : 0});
  }

  Range read(size_t start) {
    const Range columns = tileAt(start, sweep_.data.columns);
    readRows(sweep_.data.values, asData(sweep_.data), rows_, columns, raw_);
    readRows(sweep_.weights.values, asData(sweep_.weights), rows_, columns, pulls_);
    for (size_t p = 0; p < columns.size(); ++p) {
      const double stuck = sweep_.traits[start + p].stuck;
      for (Vector& value : raw_[p].parts) value = value == stuck ? broadcast(kMissing) : value;
      const double precision = 1 / sweep_.traits[start + p].noise;
      for (Vector& pull : pulls_[p].parts) pull = larger(pull * precision, Vector{});
    }
    combineRows(sweep_.loadings, columns, scores_.data(), true, fitted_);
    return columns;
  }

  const Sweep& sweep_;
  Range rows_;
  size_t rank_;
  size_t size_;
  Panel scales_;
  std::vector<Panel> scores_;
  std::vector<Panel> covariance_;
  Panel raw_[kTilePositions] = {};
  Panel pulls_[kTilePositions] = {};
  Panel fitted_[kTilePositions] = {};
};

inline void sweepRows(const Sweep& sweep, Range rows, const PanelSums& sums) {
  RowPanel panel(sweep, rows);
  if (sweep.regresses) panel.regress();
  if (sums.moments != nullptr) panel.storeMoments(sums.moments, sums.scoreMoments);
  panel.judge(sums.columnTotals);
}

// Here the lanes are columns, and rows are added in order, however they came in blocks.
inline void addToColumns(const Sweep& sweep, Range rows, const double* moments, Range columns,
                         Range entries) {
  const size_t size = sweep.systems.columns;
  const size_t width = sweep.sides.columns;
  const bool hasSides = entries.end == size;
  std::vector<Panel> systems(entries.size());
  std::vector<Panel> sides(width);
  for (size_t k = 0; k < entries.size(); ++k) {
    systems[k] = loadPanel(sweep.systems.values + entries.begin + k, columns, size);
  }
  if (hasSides) loadPanels(sweep.sides, columns, sides.data());
  Panel gains{};
  Panel centres{};
  for (size_t j = 0; j < columns.size(); ++j) {
    gains.parts[j / kLanes][j % kLanes] = sweep.traits[columns.begin + j].gain;
    centres.parts[j / kLanes][j % kLanes] = sweep.traits[columns.begin + j].centre;
  }

  Panel tile[kPanelLines];
  for (size_t first = rows.begin; first < rows.end; first += kPanelLines) {
    const size_t count = panelAt(first, rows.end).size();
    const double* own = moments + (first - rows.begin) * size;
    for (size_t i = 0; i < count; ++i) tile[i] = loadPanel(sweep.weights.row(first + i), columns);
    accumulate(systems.data(), entries.size(),
               {{own + entries.begin * kPanelLines, kPanelLines, 1}, tile, count});
    if (!hasSides) continue;
    for (size_t i = 0; i < count; ++i) {
      const Panel value = inUnits(loadPanel(sweep.data.row(first + i), columns), gains) - centres;
      tile[i] = ifPresent(value, value * tile[i]);
    }
    // The last row of the moments is (u, 1) / scale.
    accumulate(sides.data(), width,
               {{own + (size - width) * kPanelLines, kPanelLines, 1}, tile, count});
  }

  for (size_t k = 0; k < entries.size(); ++k) {
    storePanel(systems[k], sweep.systems.values + entries.begin + k, columns, size);
  }
  if (hasSides) storePanels(sides.data(), sweep.sides, columns);
}

}  // namespace
}  // namespace rpca
