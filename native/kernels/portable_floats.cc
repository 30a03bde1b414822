// SSE2 on x86-64, NEON on arm64.
#define RPCA_SINGLE
#define RPCA_VECTOR_BYTES 16
#include "target.h"

void rpca::sweepPortableFloats(const Sweep& sweep, size_t threads) { sweepFactors(sweep, threads); }
