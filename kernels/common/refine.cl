/* Tests the candidates that `sift` has left, each a set and a core, one for each work-item. */
KERNEL void refine(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                   GLOBAL const lanes *base, GLOBAL const u32 *word_ids, GLOBAL const u64 *sets,
                   GLOBAL const u32 *candidates, GLOBAL u32 *status, GLOBAL const u32 *slots,
                   GLOBAL struct join_hit *hits, u32 set_count, u32 core_count, u32 plants,
                   u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    const u32 count = lesser(status[JOIN_CANDIDATES], plan->candidate_room);
    for (u32 i = GLOBAL_ID; i < count; i += GROUP_COUNT * GROUP_SIZE) {
        const u32 set = candidates[2 * i];
        const u32 core = candidates[2 * i + 1];
        if (set == STRUCK_OUT)
            continue;
        if (in_range(set, set_count, status) && in_range(core, core_count, status) &&
            in_range(slots[set], 1 + plants, status))
            refine_word(plan, shortcuts, base, word_ids[core], sets + (size_t)set * limbs,
                        hits + slots[set]);
    }
}
