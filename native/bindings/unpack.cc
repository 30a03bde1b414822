// Turns the bytes of a file into doubles: any number type, in either byte order and either layout.
#include <algorithm>
#include <climits>
#include <cmath>
#include <cstring>
#include <iterator>

#include "bindings.h"

namespace rpca::bindings {
namespace {

struct Half {
  uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    const double finite =
        exponent == 0 ? fraction * 0x1p-24 : (1024 + fraction) * 0x1p-25 * (1 << exponent);
    const double size = exponent < 31 ? finite : fraction > 0 ? NAN : INFINITY;
    return bits >> 15 ? -size : size;
  }
};

// The bytes hold `lineCount` whole lines, of which `out` gets the entries at `positions`.
struct Unpacking {
  const char* bytes = nullptr;
  bool swapsBytes = false;
  size_t lineCount = 0;
  size_t lineLength = 0;
  std::vector<uint32_t> positions;
  double* out = nullptr;
  size_t lineStride = 0;
  size_t positionStride = 0;
};

template <typename Number>
double numberAt(const char* bytes, size_t index, bool swapsBytes) {
  char item[sizeof(Number)];
  std::memcpy(item, bytes + index * sizeof item, sizeof item);
  if (swapsBytes) std::reverse(std::begin(item), std::end(item));
  Number number;
  std::memcpy(&number, item, sizeof number);
  return static_cast<double>(number);
}

template <typename Number>
void unpackAs(const Unpacking& job) {
  // A few lines at a time, so that transposing them fills whole cache lines.
  constexpr size_t kLinesAtOnce = 8;
  for (size_t first = 0; first < job.lineCount; first += kLinesAtOnce) {
    const size_t end = std::min(job.lineCount, first + kLinesAtOnce);
    for (size_t p = 0; p < job.positions.size(); ++p) {
      for (size_t line = first; line < end; ++line) {
        job.out[line * job.lineStride + p * job.positionStride] =
            numberAt<Number>(job.bytes, line * job.lineLength + job.positions[p], job.swapsBytes);
      }
    }
  }
}

struct Type {
  size_t bytes;
  void (*unpack)(const Unpacking&);
};

template <typename Number>
constexpr Type kType{sizeof(Number), unpackAs<Number>};

// In the order of STORED_TYPES in lib/linalg/stream/stored.ts.
constexpr Type kTypes[] = {kType<double>,   kType<float>,   kType<Half>,     kType<int64_t>,
                           kType<uint64_t>, kType<int32_t>, kType<uint32_t>, kType<int16_t>,
                           kType<uint16_t>, kType<int8_t>,  kType<uint8_t>,  kType<uint8_t>};

}  // namespace

void unpack(Arguments& arguments) {
  Unpacking job;
  const std::string_view bytes = arguments.bytes("bytes");
  const Type type = kTypes[arguments.integer("type", 0, std::size(kTypes) - 1)];
  job.bytes = bytes.data();
  job.swapsBytes = arguments.flag("swapsBytes");
  job.lineLength = arguments.integer("line length", 1, INT_MAX);
  job.lineCount = bytes.size() / (type.bytes * job.lineLength);
  require(job.lineCount * job.lineLength * type.bytes == bytes.size(), "bytes", "whole lines");
  job.positions = arguments.indices("positions", job.lineLength);

  const bool linesAreRows = arguments.flag("linesAreRows");
  const Matrix out = arguments.matrix("out");
  const size_t lines = linesAreRows ? out.rows : out.columns;
  const size_t length = linesAreRows ? out.columns : out.rows;
  require(length > 0 && length == job.positions.size(), "out", "room for each position");
  const size_t firstLine = arguments.integer("first line", 0, lines);
  require(job.lineCount <= lines - firstLine, "out", "room for each line");
  job.lineStride = linesAreRows ? out.columns : 1;
  job.positionStride = linesAreRows ? 1 : out.columns;
  job.out = out.values + firstLine * job.lineStride;
  type.unpack(job);
}

}  // namespace rpca::bindings
