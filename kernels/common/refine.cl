/* The exact test of a candidate, as in cores/simd/refine.h, by a group. Its items first follow the
 * states through the word, and then share out the blocks of the base. */

/* One word of the forward side, as numbers of shortcuts, and the set that it must lead into. */
struct word_probe {
    GLOBAL const u16 *shortcuts;
    GLOBAL const u64 *set;
    u64 digits;
    u32 first, states, strides, stride_bits;
};

FUNCTION struct word_probe aim_probe(GLOBAL const struct join_plan *plan,
                                     GLOBAL const u16 *shortcuts, u32 word_id,
                                     GLOBAL const u64 *set) {
    struct word_probe probe = {shortcuts,        set, 0, word_id, plan->states, plan->strides,
                               plan->stride_bits};
    for (u32 i = 0; i < probe.strides; i++) {
        probe.digits = probe.digits << probe.stride_bits | probe.first % plan->stride_words;
        probe.first /= plan->stride_words;
    }
    probe.first += plan->stride_words;
    return probe;
}

/* Marks in `outside` the states from `first` to before `end` that the word leads out of the set. */
FUNCTION void follow_states(const struct word_probe *probe, u32 first, u32 end,
                            LOCAL u32 *outside) {
    const u32 digit_mask = (1U << probe->stride_bits) - 1;
    SCALAR TEAM_FOR(i, lesser(end, probe->states) - first) {
        const u32 state = first + i;
        u32 q = probe->shortcuts[probe->first * probe->states + state];
        u64 digits = probe->digits;
        for (u32 stride = 0; stride < probe->strides; stride++) {
            q = probe->shortcuts[((u32)digits & digit_mask) * probe->states + q];
            digits >>= probe->stride_bits;
        }
        const u32 is_outside = (u32)(~probe->set[q / 64] >> q % 64) & 1;
        TEAM_OR(outside + state / 32, is_outside << state % 32);
    }
}

/* The first to record its position is kept. */
FUNCTION void record_hit(GLOBAL struct join_hit *hit, u64 position) {
    if (ATOMIC_CAS(&hit->found, 0, 1) == 0) {
        hit->position_low = (u32)position;
        hit->position_high = (u32)(position >> 32);
    }
}

KERNEL void refine(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                   GLOBAL const lanes *base, GLOBAL const u64 *sets,
                   GLOBAL const struct join_candidate *candidates, GLOBAL u32 *status,
                   GLOBAL const u32 *slots, GLOBAL struct join_hit *hits, u32 first, u32 set_count,
                   u32 plants, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    const u32 count = plan->base_count;
    const u32 pitch = plan->base_pitch;
    const u32 state_limbs = (plan->states + 63) / 64;
    const u32 set = checked_index(candidates[first + GROUP_ID].set, set_count, status);
    const u32 word_id = checked_index(candidates[first + GROUP_ID].word_id, plan->words, status);
    const u32 slot = checked_index(slots[set], 1 + plants, status);
    const struct word_probe probe = aim_probe(plan, shortcuts, word_id, sets + (size_t)set * limbs);
    LOCAL u32 *outside = LOCAL_MEMORY;
    TEAM_FOR(i, 2 * state_limbs) {
        outside[i] = 0;
    }
    TEAM_BARRIER();

    /* The likeliest states rule out nearly every set, so an item that works alone follows the
     * others only when it comes to need them. */
    u32 followed = SOLO ? 1 : state_limbs;
    follow_states(&probe, 0, 64 * followed, outside);
    TEAM_BARRIER();

    GLOBAL const u64 *unions = (GLOBAL const u64 *)(base + probe.states * pitch);
    TEAM_FOR(block, (count + BLOCK - 1) / BLOCK) {
        lanes inside = lanes_first(lesser(count - block * BLOCK, BLOCK));
        GLOBAL const u64 *held = unions + block * BLOCK / UNION_SETS * state_limbs;
        for (u32 w = 0; w < state_limbs && lanes_any(inside); w++) {
            if (SOLO && w == followed) {
                follow_states(&probe, 64 * w, 64 * w + 64, outside);
                followed++;
            }
            const u64 led_outside = outside[2 * w] | (u64)outside[2 * w + 1] << 32;
            lanes lost = lanes_fill(0);
            for (u64 bits = led_outside & held[w]; bits; bits &= bits - 1)
                lost = lost | base[(64 * w + LOWEST_BIT64(bits)) * pitch + block];
            inside = lanes_without(inside, lost);
        }
        if (lanes_any(inside))
            record_hit(hits + slot, (u64)word_id * count + block * BLOCK + lanes_lowest(inside));
    }
}
