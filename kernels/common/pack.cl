/* Appends what each group of the launch before left in its own part of `staged`, in order: only
 * neighbours in word order are alike enough to cover each other. */
KERNEL void pack(GLOBAL const u64 *staged, GLOBAL const u32 *counts, GLOBAL u64 *out, u32 out_first,
                 u32 record_limbs LOCAL_PARAMETER) {
    LOCAL u32 *before = LOCAL_MEMORY;
    u32 sum = 0;
    if (TEAM_ID == 0)
        *before = 0;
    TEAM_BARRIER();
    TEAM_FOR(group, GROUP_ID) {
        sum += counts[group];
    }
    TEAM_ADD(before, sum);
    TEAM_BARRIER();
    const u32 count = counts[GROUP_ID];
    staged += (size_t)GROUP_ID * BLOCK * record_limbs;
    out += out_first + (size_t)*before * record_limbs;
    TEAM_FOR(i, count * record_limbs) {
        out[i] = staged[i];
    }
}
