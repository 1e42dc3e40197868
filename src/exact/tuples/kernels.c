#include "exact/tuples/kernels.h"

extern const struct tuple_kernels tuple_kernels_plain, tuple_kernels_avx2, tuple_kernels_avx512;

const struct tuple_kernels *tuple_kernels_select(const struct tuning *tuning) {
    switch (simd_select(tuning)->level) {
#ifdef __x86_64__
    case SIMD_AVX512:
        return &tuple_kernels_avx512;
    case SIMD_AVX2:
        return &tuple_kernels_avx2;
#endif
    default:
        return &tuple_kernels_plain;
    }
}
