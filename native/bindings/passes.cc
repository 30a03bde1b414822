#include <algorithm>

#include "../kernels/kernels.h"
#include "bindings.h"
#include "requests.h"

namespace rpca::bindings {
namespace {

// What every pass is given first.
struct Pass {
  const Kernels* kernels = nullptr;
  size_t allowedThreads = 1;
  Residual residual;

  // Reading and weighing an entry costs about as much as 16 multiply-adds.
  size_t threads(size_t length, size_t extraWork = 0) const {
    const auto entries = static_cast<double>(residual.lineCount() * length);
    return usefulThreads(allowedThreads,
                         entries * static_cast<double>(16 + residual.rank() + extraWork));
  }

  // Whole panels of the widest target, and more of them when lines are short.
  static size_t grain(size_t length) { return 32 * std::max<size_t>(1, 1024 / (length + 1)); }
};

Pass readPass(Arguments& arguments) {
  Pass pass;
  pass.kernels = readKernels(arguments);
  pass.allowedThreads = arguments.threads();

  Residual& residual = pass.residual;
  residual.data = arguments.data("data");
  residual.linesAreRows = arguments.flag("linesAreRows");
  const size_t count = residual.linesAreRows ? residual.data.rows : residual.data.columns;
  const size_t length = residual.linesAreRows ? residual.data.columns : residual.data.rows;
  readSides(arguments, count, length, residual);
  return pass;
}

Pass readAlongColumns(Arguments& arguments) {
  const Pass pass = readPass(arguments);
  require(!pass.residual.linesAreRows, "linesAreRows", "false");
  return pass;
}

Matrix readSystems(Arguments& arguments, size_t count, size_t order) {
  return arguments.matrix("systems", count, order * (order + 1) / 2);
}

void runRegression(Arguments& arguments, bool resumes) {
  const Pass pass = readPass(arguments);
  const size_t count = pass.residual.lineCount();
  const size_t length = pass.residual.length();

  const Influence influence = readInfluence(arguments, pass.residual);
  Regression regression = readRegression(arguments, pass.residual);
  const size_t width = regression.design.columns;
  regression.resumes = resumes;
  if (resumes) regression.systems = readSystems(arguments, count, regression.solve ? width : 0);

  const size_t threads = pass.threads(length, regression.solve ? width * (width + 3) / 2 : width);
  parallelFor(count, Pass::grain(length), threads, [&](Range lines, size_t) {
    pass.kernels->regress(pass.residual, influence, regression, lines);
  });
}

}  // namespace

const Kernels* readKernels(Arguments& arguments) {
  const auto& targets = supportedKernels();
  return targets[arguments.integer("target", 0, targets.size() - 1)];
}

void regress(Arguments& arguments) { runRegression(arguments, false); }

void resumeRegression(Arguments& arguments) { runRegression(arguments, true); }

void solveSystems(Arguments& arguments) {
  const Kernels* kernels = readKernels(arguments);
  const size_t allowedThreads = arguments.threads();
  const Matrix moments = arguments.matrix("moments");
  require(moments.columns <= kLargestSystem, "moments", "at most 1024 columns");
  const Matrix systems = readSystems(arguments, moments.rows, moments.columns);
  const double work = static_cast<double>(systems.size() * (16 + moments.columns));
  parallelFor(moments.rows, Pass::grain(systems.columns), usefulThreads(allowedThreads, work),
              [&](Range lines, size_t) { kernels->solveSystems(systems, moments, lines); });
}

void quantiles(Arguments& arguments) {
  const Pass pass = readPass(arguments);
  const size_t count = pass.residual.lineCount();

  Quantiles request;
  request.positions = arguments.indices("positions", pass.residual.length());
  const size_t length = request.positions.size();
  require(length <= Quantiles::kMaxPositions, "positions", "at most 32767");
  request.fractions = arguments.vector("fractions", count);
  request.skipZeros = arguments.flag("skipZeros");
  request.sizes = arguments.vector("sizes", count);

  parallelFor(count, Pass::grain(length), pass.threads(length, 16),
              [&](Range lines, size_t) { pass.kernels->quantiles(pass.residual, request, lines); });
}

void select(Arguments& arguments) {
  const Pass pass = readPass(arguments);
  const size_t count = pass.residual.lineCount();
  const size_t length = pass.residual.length();
  const double* fractions = arguments.vector("fractions", count);
  double* cuts = arguments.vector("cuts", count);
  parallelFor(count, Pass::grain(length), pass.threads(length, 32), [&](Range lines, size_t) {
    pass.kernels->select(pass.residual, fractions, cuts, lines);
  });
}

void relax(Arguments& arguments) {
  const Pass pass = readAlongColumns(arguments);
  const Data& data = pass.residual.data;
  Relaxation step;
  step.carry = arguments.number("carry");
  step.cut = arguments.number("cut");
  step.target = arguments.matrix("target", data.rows, data.columns);
  step.squaredGaps = arguments.vector("squared gaps", data.rows);
  parallelFor(data.rows, Pass::grain(data.columns), pass.threads(data.rows),
              [&](Range rows, size_t) { pass.kernels->relax(pass.residual, step, rows); });
}

void tally(Arguments& arguments) {
  const Pass pass = readAlongColumns(arguments);
  const Data& data = pass.residual.data;
  const Levels levels = readLevels(arguments, pass.residual);
  double* rowCounts = arguments.vector("row counts", data.rows);
  double* columnCounts = arguments.vector("column counts", data.columns);

  countInParallel(data.rows, Pass::grain(data.columns), pass.threads(data.rows), data.columns,
                  columnCounts, [&](Range rows, double* counts) {
                    pass.kernels->tally(pass.residual, levels, rowCounts, counts, rows);
                  });
}

void excess(Arguments& arguments) {
  const Pass pass = readAlongColumns(arguments);
  const Data& data = pass.residual.data;
  const Levels levels = readLevels(arguments, pass.residual);
  const double rounding = arguments.number("rounding");
  const Matrix out = arguments.matrix("out", data.rows, data.columns);
  parallelFor(data.rows, Pass::grain(data.columns), pass.threads(data.rows),
              [&](Range rows, size_t) {
                pass.kernels->excess(pass.residual, levels, rounding, out, rows);
              });
}

}  // namespace rpca::bindings
