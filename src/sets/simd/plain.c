#include "sets/simd/all.h"

const struct simd simd_plain = SIMD_OPERATIONS("plain", SIMD_PLAIN);
