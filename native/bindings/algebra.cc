#include <algorithm>

#include "../dense/dense.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

Operand operand(Arguments& arguments, const char* name) {
  const Matrix matrix = arguments.matrix(name);
  return {matrix, arguments.flag("transposed")};
}

Matrix square(Arguments& arguments, const char* name) {
  const Matrix matrix = arguments.matrix(name);
  require(matrix.rows == matrix.columns, name, "a square matrix");
  return matrix;
}

}  // namespace

void multiply(Arguments& arguments) {
  const size_t threads = arguments.threads();
  const Operand a = operand(arguments, "a");
  const Operand b = operand(arguments, "b");
  require(a.columns() == b.rows(), "b", "as many rows as a has columns");
  rpca::multiply(a, b, arguments.matrix("product", a.rows(), b.columns()), threads);
}

void scatter(Arguments& arguments) {
  const size_t threads = arguments.threads();
  const Matrix a = arguments.matrix("a");
  const std::vector<uint32_t> rows = arguments.indices("rows", a.rows);
  const double* center = arguments.vector("center", a.columns);
  rpca::scatter(a, rows, center, arguments.matrix("out", a.columns, a.columns), threads);
}

void qr(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  require(a.rows >= a.columns, "a", "at least as many rows as columns");
  const Matrix q = arguments.matrix("q", a.rows, a.columns);
  rpca::qr(a, q, arguments.matrix("r", a.columns, a.columns));
}

void svd(Arguments& arguments) {
  const Matrix a = arguments.matrix("a");
  const Matrix left = arguments.matrix("left", a.rows);
  require(left.columns <= std::min(a.rows, a.columns), "left", "at most min(m, n) columns");
  double* values = arguments.vector("values", left.columns);
  rpca::svd(a, left, values, arguments.matrix("right", a.columns, left.columns));
}

void symmetricEigen(Arguments& arguments) {
  const Matrix a = square(arguments, "a");
  double* values = arguments.vector("values", a.rows);
  rpca::symmetricEigen(a, values, arguments.matrix("vectors", a.rows, a.rows));
}

void solve(Arguments& arguments) {
  const Matrix a = square(arguments, "a");
  const Matrix b = arguments.matrix("b", a.rows);
  rpca::solve(a, b, arguments.matrix("x", b.rows, b.columns));
}

}  // namespace rpca::bindings
