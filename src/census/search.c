#include "census/search.h"

extern const batch_solver batch_solver_plain, batch_solver_avx2, batch_solver_avx512;

batch_solver batch_solver_of(const struct simd *simd) {
    static const batch_solver *const versions[] = {
        [SIMD_PLAIN] = &batch_solver_plain,
#ifdef __x86_64__
        [SIMD_AVX2] = &batch_solver_avx2,
        [SIMD_AVX512] = &batch_solver_avx512,
#endif
    };
    return *versions[simd->level];
}

void batch_search_share(struct batch_search *search, unsigned n, unsigned index, uint64_t map) {
    uint16_t *images = search->images[index];
    images[0] = 0;
    for (unsigned q = 0; q < n; q++)
        for (unsigned set = 0; set < 1U << q; set++)
            images[set | 1U << q] = images[set] | 1U << map_at(map, q);
}
