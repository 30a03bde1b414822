// Plain loops that pick entries out of a matrix.
#include "../parallel.h"
#include "bindings.h"

namespace rpca::bindings {
namespace {

template <typename Number>
void pick(const Number* row, const std::vector<uint32_t>& columns, double* out) {
  for (size_t j = 0; j < columns.size(); ++j) out[j] = row[columns[j]];
}

}  // namespace

void gather(Arguments& arguments) {
  const size_t allowedThreads = arguments.threads();
  const Data data = arguments.data("data");
  const std::vector<uint32_t> rows = arguments.indices("rows", data.rows);
  const std::vector<uint32_t> columns = arguments.indices("columns", data.columns);
  const Matrix out = arguments.matrix("out", rows.size(), columns.size());

  // Most reads miss the cache, which costs far more than a multiply-add.
  const size_t threads = usefulThreads(allowedThreads, 32 * static_cast<double>(out.size()));
  parallelFor(out.rows, 16, threads, [&](Range block, size_t) {
    for (size_t i = block.begin; i < block.end; ++i) {
      const size_t offset = rows[i] * data.columns;
      if (data.floats != nullptr) {
        pick(data.floats + offset, columns, out.row(i));
      } else {
        pick(data.doubles + offset, columns, out.row(i));
      }
    }
  });
}

void findNonzeros(Arguments& arguments) {
  const Matrix matrix = arguments.matrix("matrix");
  double* offsets = arguments.vector("offsets", matrix.size());
  double* count = arguments.vector("count", 1);
  size_t found = 0;
  for (size_t offset = 0; offset < matrix.size(); ++offset) {
    offsets[found] = static_cast<double>(offset);
    found += matrix.values[offset] != 0 ? 1 : 0;
  }
  *count = static_cast<double>(found);
}

}  // namespace rpca::bindings
