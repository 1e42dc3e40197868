/* Marks the sets of one block of the batch that reach each branch of the trie's root, in
 * marks[branch * pitch + block], and adds their number to that of the branch and the window. */
KERNEL void slices(GLOBAL const u64 *sets, GLOBAL const u16 *branch_states, GLOBAL lanes *marks,
                   GLOBAL u32 *sizes, u32 count, u32 guard_limbs, u32 branches, u32 pitch,
                   u32 width LOCAL_PARAMETER) {
    LOCAL lanes *rows = (LOCAL lanes *)LOCAL_MEMORY;
    const u32 limbs = SET_U32S(width) / 2;
    const u32 first = GROUP_ID * BLOCK;
    const u32 held = lesser(count - first, BLOCK);
    block_slice(rows, sets + (size_t)first * limbs, limbs, held, guard_limbs);
    TEAM_FOR(branch, branches) {
        const u32 state = branch_states[branch];
        const lanes row = state == ANY_STATE ? lanes_first(held) : rows[state];
        marks[branch * pitch + GROUP_ID] = row;
        ATOMIC_ADD(sizes + GROUP_ID / WINDOW_BLOCKS * branches + branch, lanes_count(row));
    }
}
