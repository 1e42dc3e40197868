#include "cores/simd.h"

#include "cores/simd/arena.h"

extern const struct core_simd core_simd_plain, core_simd_avx2, core_simd_avx512;

const struct core_simd *core_simd_of(const struct simd *simd) {
    static const struct core_simd *const versions[] = {
        [SIMD_PLAIN] = &core_simd_plain,
#ifdef __x86_64__
        [SIMD_AVX2] = &core_simd_avx2,
        [SIMD_AVX512] = &core_simd_avx512,
#endif
    };
    return versions[simd->level];
}

/* One block, the root, one block for each level below it, and room for larger copies there. */
size_t simd_join_bytes(const struct trie *trie, size_t sets) {
    enum { COPIED_SHARE = 4 }; /* of the batch: with less room, nodes take their sets in parts */
    return (size_t)(GUARD_ROWS + 1) * ROW_BYTES + family_bytes(64 * (size_t)trie->limbs, 0, sets) +
           CHILDREN_BYTES + trie->depth * level_bytes(trie->limbs) +
           family_bytes(0, trie->limbs, sets / COPIED_SHARE);
}
