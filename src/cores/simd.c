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

void root_rows_init(struct root_rows *rows, const struct trie *trie, size_t sets) {
    rows->branch_count = trie_branches(trie, trie->nodes, rows->branches, &rows->rest);
    rows->pitch = row_pitch(sets);
}

/* One block, the gathered sets, one block for each level of the trie, and room for larger copies
 * there. A node takes half of that room at most. */
size_t simd_join_bytes(const struct trie *trie, size_t most_sets) {
    enum { USUAL_CHILDREN = 64 };
    size_t copies = trie->depth > 1 ? 2 * family_bytes(USUAL_CHILDREN, trie->limbs, most_sets) : 0;
    return (size_t)JOIN_BLOCK_ROWS * ROW_BYTES + family_bytes(0, 0, most_sets) +
           (trie->depth + 1) * level_bytes(trie->limbs) + copies;
}
