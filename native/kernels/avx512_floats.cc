#ifdef __x86_64__
#define RPCA_SINGLE
#define RPCA_VECTOR_BYTES 64
#define RPCA_FEATURES "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl"
#include "target.h"

void rpca::sweepAvx512Floats(const Sweep& sweep, size_t threads) { sweepFactors(sweep, threads); }
#endif
