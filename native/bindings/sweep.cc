// Sweeps of the factor model over rows that are held whole.
#include <climits>

#include "bindings.h"
#include "requests.h"

namespace rpca::bindings {

void invertSystems(Arguments& arguments) {
  const Kernels* kernels = readKernels(arguments);
  const size_t allowedThreads = arguments.threads();
  const Matrix sides = arguments.matrix("sides");
  const size_t order = sides.columns;
  const Matrix systems = arguments.matrix("systems", sides.rows, order * (order + 1) / 2);
  const Matrix ridges = arguments.matrix("ridges", sides.rows, order);
  const auto work = static_cast<double>(systems.size() * (16 + order));
  parallelFor(sides.rows, 2 * kernels->panelLines, usefulThreads(allowedThreads, work),
              [&](Range lines, size_t) { kernels->invertSystems(systems, ridges, sides, lines); });
}

// `line` has the scores, and then room for the row's three totals.
void sweepRow(Arguments& arguments) {
  constexpr size_t kTraits = sizeof(ColumnTraits) / sizeof(double);
  const Kernels* kernels = readKernels(arguments);
  RowSweep sweep;
  sweep.rank = arguments.integer("rank", 0, INT_MAX);
  sweep.columns =
      arguments.matrix("columns", Arguments::kAny, (kTraits + 2 * sweep.rank) * kColumnGroup);
  sweep.cells = arguments.matrix("cells", 4, sweep.columns.rows * kColumnGroup);
  sweep.count = arguments.integer("count", 1, sweep.cells.columns);
  sweep.regresses = arguments.flag("regresses");
  sweep.lag = readLag(arguments);
  sweep.scale = arguments.number("scale");
  sweep.scores = arguments.vector("line", sweep.rank + 3);
  sweep.totals = sweep.scores + sweep.rank;
  kernels->sweepRow(sweep);
}

// The sums go on from what they hold.
void sweep(Arguments& arguments) {
  const Kernels* kernels = readKernels(arguments);
  const size_t allowedThreads = arguments.threads();
  const bool inFloats = arguments.flag("inFloats");
  const Matrix data = arguments.matrix("data");
  Sweep sweep = readSweep(arguments, data.rows, data.columns, data);
  sweep.data = data;
  if (data.rows == 0) return;
  const double work =
      static_cast<double>(data.size()) * static_cast<double>(128 + 2 * sweep.systems.columns);
  (inFloats ? kernels->sweepInFloats : kernels->sweep)(sweep, usefulThreads(allowedThreads, work));
}

}  // namespace rpca::bindings
