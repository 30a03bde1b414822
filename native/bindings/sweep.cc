// A sweep of the factor model, a few panels of rows at a time.
#include <climits>
#include <cstring>
#include <memory>

#include "bindings.h"

namespace rpca::bindings {
namespace {

// The doubles that the rows hand to the columns at once: few enough to stay in cache.
constexpr size_t kHandedOver = 1 << 17;
constexpr size_t kEntriesATask = 120;

Matrix optionalMatrix(Arguments& arguments, const char* name, size_t rows, size_t columns) {
  const Matrix matrix = arguments.matrix(name, Arguments::kAny, columns);
  require(matrix.rows == 0 || matrix.rows == rows, name, "all of its rows, or none");
  return matrix;
}

Lag readLag(Arguments& arguments) {
  Lag lag;
  lag.inertia = arguments.number("inertia");
  lag.most = arguments.number("mostLag");
  return lag;
}

Sweep readSweep(Arguments& arguments) {
  Sweep sweep;
  sweep.data = arguments.matrix("data");
  const size_t rows = sweep.data.rows;
  const size_t columns = sweep.data.columns;
  require(columns > 0, "data", "at least one column");
  const Matrix traits = arguments.matrix("traits", columns, sizeof(ColumnTraits) / sizeof(double));
  sweep.traits.resize(columns);
  std::memcpy(sweep.traits.data(), traits.values, columns * sizeof(ColumnTraits));
  sweep.loadings = arguments.matrix("loadings", columns);
  const size_t rank = sweep.loadings.columns;
  sweep.loadingDoubts = arguments.matrix("loading doubts", columns, rank);
  sweep.products = arguments.matrix("products", columns, rank * (rank + 1) / 2);
  sweep.regresses = arguments.flag("regresses");
  sweep.toLearnt = arguments.matrix("toLearnt", Arguments::kAny, rank + 1);
  const size_t learnt = sweep.toLearnt.rows;
  sweep.inverses =
      arguments.matrix("inverses", learnt > 0 ? columns : 0, learnt * (learnt + 1) / 2);
  sweep.lag = readLag(arguments);
  sweep.rowScales = arguments.vector("row scales", rows);
  sweep.scores = arguments.matrix("scores", rows, rank);
  sweep.weights = arguments.matrix("weights", rows, columns);
  sweep.rowTotals = arguments.matrix("row totals", rows, 3);
  sweep.expected = optionalMatrix(arguments, "expected", rows, columns);
  sweep.spreads = optionalMatrix(arguments, "spreads", rows, columns);
  sweep.systems = optionalMatrix(arguments, "systems", columns, (rank + 1) * (rank + 2) / 2);
  sweep.sides = arguments.matrix("sides", sweep.systems.rows, rank + 1);
  return sweep;
}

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
  const Sweep sweep = readSweep(arguments);
  const Matrix totals =
      optionalMatrix(arguments, "column totals", sweep.data.columns, kColumnTotals);
  const bool solves = sweep.systems.rows > 0;
  require(totals.rows > 0 || !solves, "column totals", "all of its rows, as the systems have");
  const size_t size = sweep.systems.columns;
  double* scoreMoments = arguments.vector("score moments", size);

  const Matrix& data = sweep.data;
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
