#include "exact/tuples/simd/all.h"

const struct tuple_kernels tuple_kernels_avx512 = TUPLE_KERNELS;
