#include "sets/simd/all.h"

const struct simd simd_avx2 = SIMD_OPERATIONS("avx2", SIMD_AVX2);
