/* Writes the references of all `count` cores in their order, `piece` of them for each group. */
KERNEL void refer(GLOBAL const struct index_plan *plan, GLOBAL u32 *references, u32 count,
                  u32 piece LOCAL_PARAMETER) {
    const u32 first = GROUP_ID * piece, endings = plan->endings, bits = plan->ending_bits;
    const u32 unused_endings = (1U << bits) - endings;
    TEAM_FOR(i, lesser(piece, count - first)) {
        const u32 core = first + i;
        references[core] = unused_endings ? core + core / endings * unused_endings : core;
    }
}
