#include "sets/simd.h"

extern const struct simd simd_plain, simd_avx2, simd_avx512;

const struct tunable simd_tunables[] = {
    {"simd.level", 2, 0, 2, "the widest instructions allowed: 0 plain C, 1 AVX2, 2 AVX-512"},
    {0},
};

const struct simd *simd_select(const struct tuning *tuning) {
#ifdef __x86_64__
    double level = tuned(tuning, &simd_tunables[0]);
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                __builtin_cpu_supports("bmi") && __builtin_cpu_supports("popcnt");
    if (level >= 2 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512cd"))
        return &simd_avx512;
    if (level >= 1 && avx2)
        return &simd_avx2;
#else
    (void)tuning;
#endif
    return &simd_plain;
}

/* Three blocks, a few more rows, and a hash table over the rows of one. */
size_t simd_scratch_bytes(uint32_t limbs) {
    return (size_t)limbs * (3 * 64 + 1 + 5 * sizeof(uint32_t)) * ROW_BYTES;
}
