#include "cores/simd/all.h"

const struct core_simd core_simd_avx2 = CORE_SIMD_OPERATIONS;
