// What differs between the BLAS libraries that the addon can be linked with.
#include <algorithm>
#include <cstring>

#include "dense.h"

#ifdef __APPLE__

namespace rpca {

void confineBlasToCallers() {}
const char* blasName() { return "Accelerate"; }
const char* blasCore() { return "Apple"; }

}  // namespace rpca

#else

extern "C" {
void openblas_set_num_threads(int count);
// Only builds with their own thread pool have this.
__attribute__((weak)) int blas_thread_shutdown_();
char* openblas_get_config();
char* openblas_get_corename();
}

namespace rpca {

// OpenBLAS's thread count is process-wide, and its idle threads spin against the kernels'.
void confineBlasToCallers() {
  openblas_set_num_threads(1);
  if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
}

const char* blasName() { return openblas_get_config(); }
const char* blasCore() { return openblas_get_corename(); }

}  // namespace rpca

#endif

#ifdef RPCA_SELF_CONTAINED
// Fortran's `//`, padded with blanks. It is all that LAPACK needs of the Fortran runtime.
extern "C" void _gfortran_concat_string(size_t length, char* joined, size_t firstLength,
                                        const char* first, size_t secondLength,
                                        const char* second) {
  const size_t head = std::min(length, firstLength);
  std::memset(joined, ' ', length);
  std::memcpy(joined, first, head);
  std::memcpy(joined + head, second, std::min(length - head, secondLength));
}
#endif
