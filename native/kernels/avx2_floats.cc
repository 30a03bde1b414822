#ifdef __x86_64__
#define RPCA_SINGLE
#define RPCA_VECTOR_BYTES 32
#define RPCA_FEATURES "avx2,fma"
#include "target.h"

void rpca::sweepAvx2Floats(const Sweep& sweep, size_t threads) { sweepFactors(sweep, threads); }
#endif
