/* The exact test of a candidate, as in cores/simd/refine.h, by one work-item. */

/* One word of the forward side, as numbers of shortcuts, and the set that it must lead into. */
struct word_probe {
    GLOBAL const u16 *shortcuts;
    GLOBAL const u64 *set;
    u64 digits;
    u32 first, states, strides, stride_bits;
};

/* A CPU device shares the host's memory, so no index that another kernel wrote is used unchecked.
 */
FUNCTION bool in_range(u32 index, u32 end, GLOBAL u32 *status) {
    if (index >= end)
        ATOMIC_OR(status + JOIN_GARBAGE, 1);
    return index < end;
}

/* Bit i: the word leads state 64 w + i out of the set. */
FUNCTION u64 led_outside(const struct word_probe *probe, u32 w) {
    u64 outside = 0;
    SCALAR for (u32 state = 64 * w; state < lesser(64 * w + 64, probe->states); state++) {
        u32 q = probe->shortcuts[probe->first * probe->states + state];
        u64 digits = probe->digits;
        for (u32 i = 0; i < probe->strides; i++, digits >>= probe->stride_bits)
            q = probe->shortcuts[((u32)digits & ((1U << probe->stride_bits) - 1)) * probe->states +
                                 q];
        outside |= (~probe->set[q / 64] >> q % 64 & 1) << state % 64;
    }
    return outside;
}

/* Records a hit if `word_id` leads a set of the base into `set`. The first to do so is kept. */
FUNCTION void refine_word(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                          GLOBAL const lanes *base, u32 word_id, GLOBAL const u64 *set,
                          GLOBAL struct join_hit *hit) {
    const u32 count = plan->base_count, pitch = plan->base_pitch, stride_words = plan->stride_words;
    struct word_probe probe = {shortcuts,        set, 0, word_id, plan->states, plan->strides,
                               plan->stride_bits};
    for (u32 i = 0; i < probe.strides; i++, probe.first /= stride_words)
        probe.digits = probe.digits << probe.stride_bits | probe.first % stride_words;
    probe.first += stride_words;
    GLOBAL const u64 *unions = (GLOBAL const u64 *)(base + probe.states * pitch);
    /* The likeliest states rule out nearly every set, so only their fates are kept. */
    const u64 likeliest = led_outside(&probe, 0), next = led_outside(&probe, 1);
    for (u32 block = 0; block * BLOCK < count; block++) {
        lanes inside = lanes_first(lesser(count - block * BLOCK, BLOCK));
        GLOBAL const u64 *held = unions + block * BLOCK / UNION_SETS * ((probe.states + 63) / 64);
        for (u32 w = 0; 64 * w < probe.states && lanes_any(inside); w++) {
            u64 bits = w == 0 ? likeliest : w == 1 ? next : led_outside(&probe, w);
            lanes lost = lanes_fill(0);
            for (bits &= held[w]; bits; bits &= bits - 1)
                lost = lost | base[(64 * w + LOWEST_BIT64(bits)) * pitch + block];
            inside = inside ^ (inside & lost);
        }
        if (lanes_any(inside)) {
            const u64 position = (u64)word_id * count + block * BLOCK + lanes_lowest(inside);
            if (ATOMIC_CAS(&hit->found, 0, 1) == 0) {
                hit->position_low = (u32)position;
                hit->position_high = (u32)(position >> 32);
            }
            return;
        }
    }
}
