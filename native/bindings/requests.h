// Reads the arguments that passes over dense and compressed matrices share.
#pragma once

#include "../kernels/kernels.h"
#include "arguments.h"

namespace rpca::bindings {

constexpr size_t kLargestSystem = 1024;  // Its panel of triangles takes 134 MB a thread.

// Fills in both sides of a residual that has `count` lines of this length.
void readSides(Arguments& arguments, size_t count, size_t length, Residual& residual);
Levels readLevels(Arguments& arguments, const Residual& residual);
Influence readInfluence(Arguments& arguments, const Residual& residual);
Regression readRegression(Arguments& arguments, const Residual& residual);
Lag readLag(Arguments& arguments);
// All of a sweep but its data. The matrices that have an item for each cell have the shape `cells`.
Sweep readSweep(Arguments& arguments, size_t rows, size_t columns, const Matrix& cells);

// Calls count(range, positionCounts) on ranges of the lines, and adds up what it counts.
template <typename Count>
void countInParallel(size_t lines, size_t grain, size_t threads, size_t length, double* totals,
                     const Count& count) {
  // Whole numbers add up exactly, so it does not matter which thread counts which lines.
  std::vector<std::vector<double>> partial(threads, std::vector<double>(length));
  parallelFor(lines, grain, threads,
              [&](Range range, size_t worker) { count(range, partial[worker].data()); });
  std::fill_n(totals, length, 0.0);
  for (const std::vector<double>& counts : partial) {
    for (size_t p = 0; p < length; ++p) totals[p] += counts[p];
  }
}

}  // namespace rpca::bindings
