/* Uses every feature of the dialect once, so that a faulty driver is caught by name. `sizes` gets
 * the size of each set, passed through local memory. `totals` gets the sum, the largest and the
 * smallest of the sizes, and the OR of 1 << lowest member of each first u32 that has one. */
KERNEL void primitives(GLOBAL const u32 *sets, GLOBAL u32 *sizes, GLOBAL u32 *totals, u32 count,
                       u32 width LOCAL_PARAMETER) {
    LOCAL u32 *sum = LOCAL_MEMORY;
    LOCAL u32 *mirror = sum + 1;
    const u32 u32s = SET_U32S(width), opposite = GROUP_SIZE - 1 - LOCAL_ID;
    u32 size = 0;
    if (LOCAL_ID == 0)
        *sum = 0;
    if (GLOBAL_ID < count) {
        for (u32 w = 0; w < u32s; w++)
            size += POPCOUNT(sets[GLOBAL_ID * u32s + w]);
        ATOMIC_MAX(totals + 1, size);
        ATOMIC_MIN(totals + 2, size);
        if (sets[GLOBAL_ID * u32s])
            ATOMIC_OR(totals + 3, 1U << LOWEST_BIT(sets[GLOBAL_ID * u32s]));
    }
    mirror[LOCAL_ID] = size;
    BARRIER();
    ATOMIC_ADD(sum, size);
    if (GROUP_ID * GROUP_SIZE + opposite < count)
        sizes[GROUP_ID * GROUP_SIZE + opposite] = mirror[opposite];
    BARRIER();
    if (LOCAL_ID == 0) {
        u32 seen = 0, expected = 0;
        do {
            expected = seen;
            seen = ATOMIC_CAS(totals, expected, expected + *sum);
        } while (seen != expected);
    }
}
