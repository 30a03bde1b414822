// The passes over the data. Each is written once, and compiled for every target.
//
// A "line" is a row or a column, whichever the pass runs along; a "position" is a place in a line.
// NaN marks a missing entry, which every pass skips.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "../matrix.h"
#include "../parallel.h"

namespace rpca {

// One side of a residual: an item for each of its lines.
struct Side {
  const double* gains = nullptr;
  Matrix factor;
};

// Entry (i, p) is data · lines.gains[i] · positions.gains[p] − lines.factor[i] ·
// positions.factor[p].
struct Residual {
  Data data;
  bool linesAreRows = true;
  Side lines;
  Side positions;
  size_t lineCount() const { return lines.factor.rows; }
  size_t length() const { return positions.factor.rows; }
  size_t rank() const { return lines.factor.columns; }
};

// Entry (i, p) is measured against lines[i] · positions[p].
struct Levels {
  const double* lines = nullptr;
  const double* positions = nullptr;
};

// A residual counts in full up to `clip` levels, as if it were that size up to `reject` levels, and
// not at all beyond. Its weight is the share that counts, times the weight of its position.
struct Influence {
  Levels levels;
  // An entry's level is then the larger of the two, not their product; and one that is rejected
  // adds to the energy what it would at that limit.
  bool levelsAreCuts = false;
  double clip = 0;
  double reject = 0;
  const double* positionWeights = nullptr;
};

// For each line, with w the weights, r the residuals and b = w r / positionWeights the bounded
// ones.
struct Regression {
  Matrix design;  // One row for each position.
  bool solve = false;
  Matrix moments;  // Σ w r design, or with `solve` the weighted least-squares coefficients.
  double* weight = nullptr;  // Σ w
  double* energy = nullptr;  // Σ positionWeights b²
  // For lines that arrive in pieces: the sums go on from what they hold, in the order that one call
  // would take, and `solve` adds to `systems` in place of solving them.
  bool resumes = false;
  Matrix systems;  // For each line, the lower triangle of Σ w design designᵀ, by rows.
};

// For each line, the size of residual that the given fraction of its entries lies below.
struct Quantiles {
  static constexpr size_t kMaxPositions = INT16_MAX;
  std::vector<uint32_t> positions;  // The increasing positions to look at.
  const double* fractions = nullptr;
  bool skipZeros = false;   // Treat zeros in the data as missing.
  double* sizes = nullptr;  // Rounded to 8 bits; NaN for a line with no entries.
};

// With F the fit, D = carry · (target − F) and C the residual plus D, clipped to ±cut: target
// becomes F + C. C is zero at a missing entry.
struct Relaxation {
  double carry = 0;
  double cut = 0;
  Matrix target;
  double* squaredGaps = nullptr;  // For each row, Σ (C − D)² over the entries present.
};

// One column of the factor model. lib/linalg/sweep.ts says what each is, in the same order.
template <typename Number>
struct TraitsOf {
  Number gain, centre, centreDoubt, noise, power, size, leastSize, floor, ceiling, step;
  Number tail, rightDensity, wrongDensity, breadth, lowest, highest, tie, stuck, informsRows;
};
using ColumnTraits = TraitsOf<double>;

struct Lag {
  double inertia = 0;  // The share of its old weight that a cell keeps,
  double most = 0;     // up to this many times its new one.
};

// A column's totals, as lib/linalg/sweep.ts lists them: sums, and then two maxima.
constexpr size_t kAddedTotals = 12;
constexpr size_t kColumnTotals = kAddedTotals + 2;

// A sweep of the factor model over some rows. An output with no rows is not wanted.
struct Sweep {
  Matrix data;
  std::vector<ColumnTraits> traits;
  Matrix loadings;
  Matrix loadingDoubts;
  bool weighs = false;     // Whether weights are first found from the scores, and not read.
  size_t sweeps = 0;       // The outputs are those of the last.
  bool regresses = false;  // Otherwise the scores are taken as known.
  // For rows that the loadings were learnt from: the inverse of each column's normal equations,
  // and what takes (scores, 1) to the coordinates that they are in. Otherwise neither has rows.
  Matrix inverses;
  Matrix toLearnt;
  Lag lag;
  const double* rowScales = nullptr;
  Matrix scores;
  Matrix weights;
  Matrix rowTotals;  // Three rows: the cells present, Σ trust and Σ trust · score².
  Matrix expected;
  Matrix spreads;
  Matrix systems;  // For each column, the normal equations of its loadings and centre,
  Matrix sides;    // and their right-hand sides.
  Matrix totals;
  double* scoreMoments = nullptr;
};

// Every target's panels divide this.
constexpr size_t kColumnGroup = 32;

// A sweep of one row, which is padded with gaps to whole groups of columns.
struct RowSweep {
  Matrix columns;  // A row for each group: its traits, loadings and their doubts, a lane a column.
  Matrix cells;    // The values, their weights, and what is expected with its spreads.
  size_t count = 0;  // Of the columns that are not padding.
  size_t rank = 0;
  bool regresses = false;
  Lag lag;
  double scale = 1;
  double* scores = nullptr;
  double* totals = nullptr;  // The three of `Sweep::rowTotals`,
  size_t totalsStride = 1;   // this far apart.
};

// What the rows of a compressed matrix hand to its columns; null where that is not wanted.
struct EntrySums {
  double* moments = nullptr;  // For each row, the triangle of E[(u, 1)(u, 1)ᵀ] / scale.
  double* terms = nullptr;    // For each entry, what it adds to its column's totals.
};

using SweepKernel = void(const Sweep&, size_t threads);

struct Kernels {
  const char* name;
  size_t panelLines;
  void (*regress)(const Residual&, const Influence&, const Regression&, Range lines);
  // Replaces the moments of a resumed regression with its coefficients.
  void (*solveSystems)(const Matrix& systems, const Matrix& moments, Range lines);
  void (*quantiles)(const Residual&, const Quantiles&, Range lines);
  // As `quantiles`, but over every position, and giving a cut just above the size; 0 for no
  // entries.
  void (*select)(const Residual&, const double* fractions, double* cuts, Range lines);

  // The rest run along columns, and read the data in the order of memory, a range of rows a call.
  // Counts the entries within their level: sets rowCounts, and adds to columnCounts.
  void (*tally)(const Residual&, const Levels&, double* rowCounts, double* columnCounts,
                Range rows);
  // Writes the residuals beyond their level, in the data's units, and zero elsewhere. One that is
  // less than `rounding` times its entry is zero too.
  void (*excess)(const Residual&, const Levels&, double rounding, const Matrix& out, Range rows);
  void (*relax)(const Residual&, const Relaxation&, Range rows);

  // Replaces each line's triangle G with S = (G + diag(ridges))⁻¹, and its side b with S b.
  void (*invertSystems)(const Matrix& systems, const Matrix& ridges, const Matrix& sides,
                        Range lines);
  SweepKernel* sweep;
  SweepKernel* sweepInFloats;
  void (*sweepRow)(const RowSweep&);

  // The same passes over a compressed matrix, which takes the place of their data.
  void (*regressEntries)(const Compressed&, const Residual&, const Influence&, const Regression&,
                         Range lines);
  void (*sizeEntries)(const Compressed&, const Residual&, const Quantiles&, Range lines);
  void (*tallyEntries)(const Compressed&, const Residual&, const Levels&, double* lineCounts,
                       double* positionCounts, Range lines);
  void (*sweepEntries)(const Compressed&, const Sweep&, Range rows, const EntrySums&);
  void (*addEntries)(const Compressed&, const Sweep&, Range rows, const EntrySums&, Range columns);
};

// The targets that this processor can run, fastest first.
const std::vector<const Kernels*>& supportedKernels();

SweepKernel sweepAvx512Floats, sweepAvx2Floats, sweepPortableFloats;
extern const Kernels kAvx512Kernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kPortableKernels;

}  // namespace rpca
