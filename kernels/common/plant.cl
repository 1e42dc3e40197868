/* Moves the plants, which follow the `first` sets of a batch, to their places, and gives each its
 * slot for a hit. A plant changes places with a set of the batch, so a move that is left out loses
 * nothing, and a move that goes wrong spoils a plant as often as another set. */
KERNEL void plant(GLOBAL u64 *sets, GLOBAL const u32 *places, GLOBAL u32 *slots, u32 first,
                  u32 count, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    for (u32 i = GLOBAL_ID; i < count; i += GROUP_COUNT * GROUP_SIZE) {
        GLOBAL u64 *from = sets + (size_t)(first + i) * limbs;
        GLOBAL u64 *to = sets + (size_t)places[i] * limbs;
        for (u32 w = 0; w < limbs; w++) {
            const u64 displaced = to[w];
            to[w] = from[w];
            from[w] = displaced;
        }
        slots[places[i]] = 1 + i;
    }
}
