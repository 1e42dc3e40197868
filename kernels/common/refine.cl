/* Tests the candidates that `sift` has left, each a set and a core, one for each work-item. */
KERNEL void refine(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                   GLOBAL const lanes *base, GLOBAL const u32 *core_words, GLOBAL const u64 *sets,
                   GLOBAL const u32 *candidates, GLOBAL u32 *status, u32 width LOCAL_PARAMETER) {
    const u32 words = SET_WORDS(width) / 2;
    const u32 count = lesser(status[JOIN_CANDIDATES], plan->candidate_room);
    for (u32 i = GLOBAL_ID; i < count; i += GROUP_COUNT * GROUP_SIZE)
        if (candidates[2 * i] != STRUCK_OUT)
            refine_word(plan, shortcuts, base, core_words[candidates[2 * i + 1]],
                        sets + (size_t)candidates[2 * i] * words, status);
}
