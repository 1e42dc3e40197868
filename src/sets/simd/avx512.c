#include "sets/simd/all.h"

const struct simd simd_avx512 = SIMD_OPERATIONS("avx512", SIMD_AVX512);
