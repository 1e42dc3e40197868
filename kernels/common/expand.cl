/* All preimages of one block of the beam under some letters, for each group, with the score and the
 * hash of sets/simd/mark.h. Sets may be of any width, so the rows pass through global memory. */

FUNCTION u64 mark_of(GLOBAL const u64 *set, u32 limbs, GLOBAL const u64 *planes, u32 plane_count) {
    u64 hash = 0;
    u32 score = 0;
    for (u32 w = 0; w < limbs; w++) {
        const u64 limb = set[w];
        hash += (limb ^ limb >> 29) * (0x9e3779b97f4a7c15UL + 0x3c6ef372fe94f82aUL * w);
        SCALAR for (u32 plane = 0; plane < plane_count; plane++) score +=
            POPCOUNT64(limb & planes[plane * limbs + w]) << plane;
    }
    hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9UL;
    hash = (hash ^ hash >> 27) * 0x94d049bb133111ebUL;
    return (hash ^ hash >> 31) << 32 | score;
}

KERNEL void expand(GLOBAL const u64 *level, GLOBAL const u16 *maps, GLOBAL const u64 *planes,
                   GLOBAL lanes *scratch, GLOBAL u64 *fresh, GLOBAL u64 *marks, u32 level_count,
                   u32 first_block, u32 first_letter, u32 letters, u32 out_first, u32 states,
                   u32 plane_count, u32 width LOCAL_PARAMETER) {
    LOCAL lanes *tile = (LOCAL lanes *)LOCAL_MEMORY;
    const u32 limbs = SET_U32S(width) / 2, first = (first_block + GROUP_ID) * BLOCK;
    const u32 count = lesser(BLOCK, level_count - first);
    GLOBAL lanes *rows = scratch + (size_t)GROUP_ID * 64 * limbs;
    for (u32 w = 0; w < limbs; w += EXPAND_LIMBS) {
        const u32 some = lesser(EXPAND_LIMBS, limbs - w);
        block_slice(tile, level + (size_t)first * limbs + w, limbs, count, some);
        TEAM_FOR(q, 64 * some) {
            rows[64 * w + q] = tile[q];
        }
        TEAM_BARRIER();
    }
    for (u32 letter = 0; letter < letters; letter++) {
        GLOBAL const u16 *map = maps + (size_t)(first_letter + letter) * states;
        const u32 at = out_first + letter * level_count + first;
        for (u32 w = 0; w < limbs; w += EXPAND_LIMBS) {
            const u32 some = lesser(EXPAND_LIMBS, limbs - w);
            TEAM_FOR(q, 64 * some) {
                tile[q] = 64 * w + q < states ? rows[map[64 * w + q]] : lanes_fill(0);
            }
            block_transpose(tile, some);
            for (u32 j = 0; j < some; j++) {
                SCALAR TEAM_FOR(i, count) {
                    fresh[(size_t)(at + i) * limbs + w + j] = column_get(tile, i, j);
                }
            }
            TEAM_BARRIER();
        }
        /* Between two barriers, or PoCL 3.1 lets every item enter the loop if the first does. */
        TEAM_BARRIER();
        TEAM_FOR(i, count) {
            marks[at + i] = mark_of(fresh + (size_t)(at + i) * limbs, limbs, planes, plane_count);
        }
        TEAM_BARRIER();
    }
}
