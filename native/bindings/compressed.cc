// Passes over a matrix that holds only the entries that are present.
#include <climits>
#include <numeric>

#include "bindings.h"
#include "requests.h"

namespace rpca::bindings {
namespace {

constexpr size_t kLinesATask = 64;
// The entries that the rows hand to the columns at once.
constexpr size_t kHandedOver = 1 << 16;

struct EntryPass {
  const Kernels* kernels;
  size_t threads;
  Compressed entries;

  explicit EntryPass(Arguments& arguments)
      : kernels(readKernels(arguments)),
        threads(arguments.threads()),
        entries(arguments.compressed("entries")) {
    // Each entry misses the cache.
    threads = usefulThreads(threads, 128 * static_cast<double>(entries.size()));
  }

  Residual readResidual(Arguments& arguments) const {
    Residual residual;
    readSides(arguments, entries.lineCount(), entries.length, residual);
    return residual;
  }

  // The rows from `first` on that hold about so many entries; one at least.
  Range batchAt(size_t first) const {
    size_t end = first + 1;
    while (end < entries.lineCount() && end - first < kHandedOver / kLinesATask &&
           entries.starts[end] - entries.starts[first] < kHandedOver) {
      ++end;
    }
    return {first, end};
  }
};

}  // namespace

// Lists the same entries by position, each in the order of their lines.
void turnEntries(Arguments& arguments) {
  const Compressed entries = arguments.compressed("entries");
  uint32_t* starts = arguments.words("starts", entries.length + 1);
  uint32_t* lines = arguments.words("lines", entries.size());
  double* values = arguments.vector("values", entries.size());
  std::vector<uint32_t> next(entries.length + 1);
  for (size_t at = 0; at < entries.size(); ++at) ++next[entries.position(at) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::copy(next.begin(), next.end(), starts);
  for (size_t line = 0; line < entries.lineCount(); ++line) {
    for (size_t at = entries.starts[line]; at < entries.starts[line + 1]; ++at) {
      const size_t place = std::min<size_t>(next[entries.position(at)]++, entries.size() - 1);
      lines[place] = static_cast<uint32_t>(line);
      values[place] = entries.values[at];
    }
  }
}

// Writes each entry to its place in `out`, which keeps what it holds elsewhere.
void placeEntries(Arguments& arguments) {
  const Compressed entries = arguments.compressed("entries");
  const Matrix out = arguments.matrix("out", entries.lineCount(), entries.length);
  for (size_t line = 0; line < out.rows; ++line) {
    for (size_t at = entries.starts[line]; at < entries.starts[line + 1]; ++at) {
      out.row(line)[entries.position(at)] = entries.values[at];
    }
  }
}

// Replaces `out` with left · rightᵀ at each entry.
void productAtEntries(Arguments& arguments) {
  const Compressed entries = arguments.compressed("entries");
  const Matrix left = arguments.matrix("left", entries.lineCount());
  const Matrix right = arguments.matrix("right", entries.length, left.columns);
  double* out = arguments.vector("out", entries.size());
  for (size_t line = 0; line < left.rows; ++line) {
    for (size_t at = entries.starts[line]; at < entries.starts[line + 1]; ++at) {
      out[at] = std::inner_product(left.row(line), left.row(line + 1),
                                   right.row(entries.position(at)), 0.0);
    }
  }
}

void regressEntries(Arguments& arguments) {
  const EntryPass pass(arguments);
  const Residual residual = pass.readResidual(arguments);
  const Influence influence = readInfluence(arguments, residual);
  const Regression regression = readRegression(arguments, residual);
  parallelFor(residual.lineCount(), kLinesATask, pass.threads, [&](Range lines, size_t) {
    pass.kernels->regressEntries(pass.entries, residual, influence, regression, lines);
  });
}

void sizeEntries(Arguments& arguments) {
  const EntryPass pass(arguments);
  const Residual residual = pass.readResidual(arguments);
  Quantiles request;
  request.fractions = arguments.vector("fractions", residual.lineCount());
  request.skipZeros = arguments.flag("skipZeros");
  request.sizes = arguments.vector("sizes", residual.lineCount());
  parallelFor(residual.lineCount(), kLinesATask, pass.threads, [&](Range lines, size_t) {
    pass.kernels->sizeEntries(pass.entries, residual, request, lines);
  });
}

void tallyEntries(Arguments& arguments) {
  const EntryPass pass(arguments);
  const Residual residual = pass.readResidual(arguments);
  const Levels levels = readLevels(arguments, residual);
  double* lineCounts = arguments.vector("line counts", residual.lineCount());
  double* positionCounts = arguments.vector("position counts", residual.length());
  countInParallel(residual.lineCount(), kLinesATask, pass.threads, residual.length(),
                  positionCounts, [&](Range lines, double* counts) {
                    pass.kernels->tallyEntries(pass.entries, residual, levels, lineCounts, counts,
                                               lines);
                  });
}

// As `sweep`. What has an item for each cell there is one row here, with an item for each entry.
void sweepEntries(Arguments& arguments) {
  const EntryPass pass(arguments);
  const Compressed& entries = pass.entries;
  const Sweep sweep =
      readSweep(arguments, entries.lineCount(), entries.length, {nullptr, 1, entries.size()});
  require(sweep.weights.rows > 0, "weights", "one row");
  const size_t size = sweep.systems.rows > 0 ? sweep.systems.columns : 0;
  const size_t termCount = sweep.totals.rows > 0 ? kColumnTotals : 0;
  std::vector<double> moments;
  std::vector<double> terms;
  for (Range rows; rows.end < entries.lineCount();) {
    rows = pass.batchAt(rows.end);
    const size_t first = entries.starts[rows.begin];
    moments.resize(rows.size() * size);
    terms.resize((entries.starts[rows.end] - first + 1) * termCount);
    const auto sumsFrom = [&](size_t row) -> EntrySums {
      return {size > 0 ? &moments[(row - rows.begin) * size] : nullptr,
              termCount > 0 ? &terms[(entries.starts[row] - first) * termCount] : nullptr};
    };
    parallelFor(rows.size(), kLinesATask / 4, pass.threads, [&](Range own, size_t) {
      const Range some{rows.begin + own.begin, rows.begin + own.end};
      pass.kernels->sweepEntries(entries, sweep, some, sumsFrom(some.begin));
    });
    if (termCount == 0) continue;
    parallelFor(entries.length, 1 + entries.length / (2 * pass.threads), pass.threads,
                [&](Range columns, size_t) {
                  pass.kernels->addEntries(entries, sweep, rows, sumsFrom(rows.begin), columns);
                });
    for (size_t at = 0; at < moments.size(); ++at) sweep.scoreMoments[at % size] += moments[at];
  }
}

}  // namespace rpca::bindings
