// A sweep of the factor model, a few panels of rows at a time.
#include <climits>
#include <memory>

#include "bindings.h"
#include "requests.h"

namespace rpca::bindings {
namespace {

// The doubles that the rows hand to the columns at once: few enough to stay in cache.
constexpr size_t kHandedOver = 1 << 17;
constexpr size_t kEntriesATask = 120;

void addTotals(const double* panel, const Matrix& totals) {
  for (size_t j = 0; j < totals.rows; ++j, panel += kColumnTotals) {
    double* row = totals.row(j);
    for (size_t k = 0; k < kAddedTotals; ++k) row[k] += panel[k];
    for (size_t k = kAddedTotals; k < kColumnTotals; ++k) row[k] = std::max(row[k], panel[k]);
  }
}

}  // namespace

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

// The sums go on from what they hold, and take the panels in order whichever thread made them.
void sweep(Arguments& arguments) {
  const Kernels* kernels = readKernels(arguments);
  const size_t allowedThreads = arguments.threads();
  const Matrix data = arguments.matrix("data");
  Sweep sweep = readSweep(arguments, data.rows, data.columns, data);
  sweep.data = data;
  const Matrix& totals = sweep.totals;
  const bool solves = sweep.systems.rows > 0;
  const size_t size = sweep.systems.columns;
  double* scoreMoments = sweep.scoreMoments;
  const size_t lines = kernels->panelLines;
  const size_t threads = usefulThreads(
      allowedThreads, static_cast<double>(data.size()) * static_cast<double>(128 + 2 * size));
  if (totals.rows == 0) {
    parallelFor(data.rows, lines, threads,
                [&](Range rows, size_t) { kernels->sweepRows(sweep, rows, {}); });
    return;
  }

  const size_t sumsSize = size + totals.size();
  const size_t panels = std::min(std::max(kHandedOver / (size * lines + sumsSize), 4 * threads),
                                 (data.rows + lines - 1) / lines);
  const std::unique_ptr<double[]> moments(new double[panels * lines * size]);
  const std::unique_ptr<double[]> sums(new double[panels * sumsSize]);
  const size_t pieces = (size + kEntriesATask - 1) / kEntriesATask;
  const size_t columnTasks = solves ? (data.columns + lines - 1) / lines * pieces : 0;
  for (size_t first = 0; first < data.rows; first += panels * lines) {
    const Range rows{first, std::min(data.rows, first + panels * lines)};
    parallelFor(rows.size(), lines, threads, [&](Range own, size_t) {
      double* place = &sums[own.begin / lines * sumsSize];
      kernels->sweepRows(sweep, {first + own.begin, first + own.end},
                         {solves ? &moments[own.begin * size] : nullptr, place, place + size});
    });
    parallelFor(columnTasks, 1, threads, [&](Range task, size_t) {
      const size_t column = task.begin / pieces * lines;
      const size_t piece = task.begin % pieces;
      kernels->addToColumns(sweep, rows, moments.get(),
                            {column, std::min(data.columns, column + lines)},
                            {piece * size / pieces, (piece + 1) * size / pieces});
    });
    for (size_t panel = 0; panel * lines < rows.size(); ++panel) {
      const double* place = &sums[panel * sumsSize];
      for (size_t k = 0; solves && k < size; ++k) scoreMoments[k] += place[k];
      addTotals(place + size, totals);
    }
  }
}

}  // namespace rpca::bindings
