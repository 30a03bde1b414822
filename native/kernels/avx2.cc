#ifdef __x86_64__
#define RPCA_VECTOR_BYTES 32
#define RPCA_FEATURES "avx2,fma"
#include "target.h"

const rpca::Kernels rpca::kAvx2Kernels = kernelsNamed("avx2", sweepAvx2Floats);
#endif
