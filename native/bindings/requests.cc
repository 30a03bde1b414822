#include "requests.h"

#include <cstring>

namespace rpca::bindings {
namespace {

Matrix optionalMatrix(Arguments& arguments, const char* name, size_t rows, size_t columns) {
  const Matrix matrix = arguments.matrix(name, Arguments::kAny, columns);
  require(matrix.rows == 0 || matrix.rows == rows, name, "all of its rows, or none");
  return matrix;
}

}  // namespace

void readSides(Arguments& arguments, size_t count, size_t length, Residual& residual) {
  residual.lines.gains = arguments.vector("line gains", count);
  residual.lines.factor = arguments.matrix("line factor", count);
  residual.positions.gains = arguments.vector("position gains", length);
  residual.positions.factor = arguments.matrix("position factor", length, residual.rank());
}

Levels readLevels(Arguments& arguments, const Residual& residual) {
  const double* lines = arguments.vector("line levels", residual.lineCount());
  return {lines, arguments.vector("position levels", residual.length())};
}

Influence readInfluence(Arguments& arguments, const Residual& residual) {
  Influence influence;
  influence.levels = readLevels(arguments, residual);
  influence.levelsAreCuts = arguments.flag("levelsAreCuts");
  influence.clip = arguments.number("clip");
  influence.reject = arguments.number("reject");
  influence.positionWeights = arguments.vector("position weights", residual.length());
  return influence;
}

Regression readRegression(Arguments& arguments, const Residual& residual) {
  const size_t count = residual.lineCount();
  Regression regression;
  regression.design = arguments.matrix("design", residual.length());
  const size_t width = regression.design.columns;
  regression.solve = arguments.flag("solve");
  require(!regression.solve || width <= kLargestSystem, "design", "at most 1024 columns to solve");
  regression.moments = arguments.matrix("moments", count, width);
  regression.weight = arguments.vector("weight", count);
  regression.energy = arguments.vector("energy", count);
  return regression;
}

Lag readLag(Arguments& arguments) {
  Lag lag;
  lag.inertia = arguments.number("inertia");
  lag.most = arguments.number("mostLag");
  return lag;
}

Sweep readSweep(Arguments& arguments, size_t rows, size_t columns, const Matrix& cells) {
  Sweep sweep;
  require(columns > 0, "data", "at least one column");
  const Matrix traits = arguments.matrix("traits", columns, sizeof(ColumnTraits) / sizeof(double));
  sweep.traits.resize(columns);
  std::memcpy(sweep.traits.data(), traits.values, columns * sizeof(ColumnTraits));
  sweep.loadings = arguments.matrix("loadings", columns);
  const size_t rank = sweep.loadings.columns;
  sweep.loadingDoubts = arguments.matrix("loading doubts", columns, rank);
  sweep.weighs = arguments.flag("weighs");
  sweep.sweeps = arguments.integer("sweeps", 1, 8);
  sweep.regresses = arguments.flag("regresses");
  sweep.toLearnt = arguments.matrix("toLearnt", Arguments::kAny, rank + 1);
  const size_t learnt = sweep.toLearnt.rows;
  sweep.inverses =
      arguments.matrix("inverses", learnt > 0 ? columns : 0, learnt * (learnt + 1) / 2);
  sweep.lag = readLag(arguments);
  sweep.rowScales = arguments.vector("row scales", rows);
  sweep.scores = arguments.matrix("scores", rows, rank);
  sweep.weights = optionalMatrix(arguments, "weights", cells.rows, cells.columns);
  require(sweep.weighs || sweep.weights.rows == cells.rows, "weights", "all of its rows");
  sweep.rowTotals = arguments.matrix("row totals", 3, rows);
  sweep.expected = optionalMatrix(arguments, "expected", cells.rows, cells.columns);
  sweep.spreads = optionalMatrix(arguments, "spreads", cells.rows, cells.columns);
  sweep.systems = optionalMatrix(arguments, "systems", columns, (rank + 1) * (rank + 2) / 2);
  sweep.sides = arguments.matrix("sides", sweep.systems.rows, rank + 1);
  sweep.totals = optionalMatrix(arguments, "column totals", columns, kColumnTotals);
  require(sweep.totals.rows > 0 || sweep.systems.rows == 0, "column totals",
          "all of its rows, as the systems have");
  sweep.scoreMoments = arguments.vector("score moments", sweep.systems.columns);
  return sweep;
}

}  // namespace rpca::bindings
