// Reads a call's arguments in order, and checks each one.
//
// Only numbers, booleans and typed arrays are accepted. Reading those runs no JavaScript, so no
// getter can detach a buffer between its check and its use.
#pragma once

#include <napi.h>

#include <cstdint>
#include <string_view>
#include <vector>

#include "../matrix.h"

namespace rpca {

class Arguments {
 public:
  static constexpr size_t kAny = SIZE_MAX;

  explicit Arguments(const Napi::CallbackInfo& call) : call_(call) {}

  bool flag(const char* name);
  double number(const char* name);
  size_t integer(const char* name, size_t least, size_t most);
  size_t threads();

  // A Float64Array of exactly this length.
  double* vector(const char* name, size_t length);

  // A Uint8Array.
  std::string_view bytes(const char* name);

  // A copy of a Uint32Array whose items are all below `bound`.
  std::vector<uint32_t> indices(const char* name, size_t bound);

  // A Uint32Array of exactly this length, whose items are not checked.
  uint32_t* words(const char* name, size_t length);

  // Four arguments: the length of a line, the starts, the positions and the values.
  Compressed compressed(const char* name);

  // Three arguments each: the values, the row count and the column count.
  Matrix matrix(const char* name, size_t rows = kAny, size_t columns = kAny);
  Data data(const char* name);

 private:
  struct TypedArray {
    napi_typedarray_type type;
    void* values;
    size_t length;
  };

  Napi::Value next() { return call_[position_++]; }
  TypedArray typedArray(const char* name);
  Matrix shapeOf(const char* name, const TypedArray& array);

  const Napi::CallbackInfo& call_;
  size_t position_ = 0;
};

// Throws "<name>: expected <expectation>" unless the condition holds.
void require(bool condition, const char* name, const char* expectation);

}  // namespace rpca
