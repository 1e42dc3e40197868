/* Slices the batch for `join`: out[state * pitch + block], for the states that guards name. */
KERNEL void slices(GLOBAL const u64 *sets, GLOBAL lanes *out, u32 count, u32 guard_limbs, u32 pitch,
                   u32 width LOCAL_PARAMETER) {
    LOCAL lanes *rows = (LOCAL lanes *)LOCAL_MEMORY;
    const u32 limbs = SET_U32S(width) / 2, first = GROUP_ID * BLOCK;
    block_slice(rows, sets + (size_t)first * limbs, limbs, count - first, guard_limbs);
    TEAM_FOR(q, 64 * guard_limbs) {
        out[q * pitch + GROUP_ID] = rows[q];
    }
}
