// SSE2 on x86-64, NEON on arm64.
#define RPCA_VECTOR_BYTES 16
#include "target.h"

const rpca::Kernels rpca::kPortableKernels = kernelsNamed("portable", sweepPortableFloats);
