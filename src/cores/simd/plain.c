#include "cores/simd/all.h"

const struct core_simd core_simd_plain = CORE_SIMD_OPERATIONS;
