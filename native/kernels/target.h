// Compiles every kernel for one target. The including file defines RPCA_VECTOR_BYTES and, unless
// the compiler's baseline will do, RPCA_FEATURES. With RPCA_SINGLE it is only the sweep, in floats.
#pragma once

// Shared headers come before the target is switched on. Otherwise the linker could pick an AVX-512
// copy of one of their inline functions for code that runs on any processor.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

#include "../order.h"
#include "kernels.h"

#define RPCA_PRAGMA_TEXT(text) _Pragma(#text)
#define RPCA_PRAGMA(text) RPCA_PRAGMA_TEXT(text)

#if defined(RPCA_FEATURES) && defined(__clang__)
RPCA_PRAGMA(clang attribute push(__attribute__((target(RPCA_FEATURES))), apply_to = function))
#elif defined(RPCA_FEATURES)
#pragma GCC push_options
RPCA_PRAGMA(GCC target(RPCA_FEATURES))
#endif

#include "factor.h"
#ifndef RPCA_SINGLE
#include "entry_passes.h"
#include "entry_sweep.h"
#include "quantiles.h"
#include "regress.h"
#include "relax.h"
#include "row.h"
#include "select.h"
#include "sweep.h"
#endif

#if defined(RPCA_FEATURES) && defined(__clang__)
#pragma clang attribute pop
#elif defined(RPCA_FEATURES)
#pragma GCC pop_options
#endif

#ifndef RPCA_SINGLE
namespace rpca {
namespace {

constexpr Kernels kernelsNamed(const char* name, SweepKernel* inFloats) {
  return {name,     kPanelLines,    regress,     solveSystems,  quantiles,    select,
          tally,    excess,         relax,       invertSystems, sweepFactors, inFloats,
          sweepRow, regressEntries, sizeEntries, tallyEntries,  sweepEntries, addEntries};
}

}  // namespace
}  // namespace rpca
#endif
