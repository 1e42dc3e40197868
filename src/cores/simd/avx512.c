#include "cores/simd/all.h"

const struct core_simd core_simd_avx512 = CORE_SIMD_OPERATIONS;
