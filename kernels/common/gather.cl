/* Copies the picked sets together, a block for each group. */
KERNEL void gather(GLOBAL const u64 *sets, GLOBAL const u32 *picks, GLOBAL u64 *out, u32 count,
                   u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2, first = GROUP_ID * BLOCK;
    TEAM_FOR(i, lesser(BLOCK, count - first) * limbs) {
        out[(size_t)first * limbs + i] = sets[(size_t)picks[first + i / limbs] * limbs + i % limbs];
    }
}
