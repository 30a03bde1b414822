#ifdef __x86_64__
#define RPCA_VECTOR_BYTES 64
#define RPCA_FEATURES "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl"
#include "target.h"

const rpca::Kernels rpca::kAvx512Kernels = kernelsNamed("avx512", sweepAvx512Floats);
#endif
