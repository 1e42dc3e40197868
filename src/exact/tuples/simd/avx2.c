#include "exact/tuples/simd/all.h"

const struct tuple_kernels tuple_kernels_avx2 = TUPLE_KERNELS;
