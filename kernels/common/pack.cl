/* Appends what each of the `groups` of `preimages` left in its own part of `staged`, in order: only
 * neighbours in word order are alike enough to cover each other. Their sum follows their tallies.
 * Whatever those say, no more than `out_most` sets are written; the host checks them later. */
KERNEL void pack(GLOBAL const u64 *staged, GLOBAL u32 *tallies, GLOBAL u64 *out, u32 first_tally,
                 u32 groups, u32 out_first, u32 out_most, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    GLOBAL u32 *counts = tallies + first_tally;
    LOCAL u32 *earlier = LOCAL_MEMORY;
    u32 sum = 0;
    if (TEAM_ID == 0)
        *earlier = 0;
    TEAM_BARRIER();
    TEAM_FOR(group, GROUP_ID) {
        sum += counts[group];
    }
    TEAM_ADD(earlier, sum);
    TEAM_BARRIER();
    const u32 before = lesser(*earlier, out_most);
    const u32 count = lesser(lesser(counts[GROUP_ID], BLOCK), out_most - before);
    staged += (size_t)GROUP_ID * BLOCK * limbs;
    out += out_first + (size_t)before * limbs;
    TEAM_FOR(i, count * limbs) {
        out[i] = staged[i];
    }
    if (TEAM_ID == 0 && GROUP_ID + 1 == groups)
        counts[groups] = before + count;
}
