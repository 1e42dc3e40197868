/* Adds the candidates that pass the sieve to the survivors, as in cores/simd/sieve.h. A group takes
 * a block of them, and steps each set back through its own word. */

/* The letters of a word from the last one on, each in `letter_bits` bits. */
FUNCTION u64 letter_digits(GLOBAL const struct join_plan *plan, u32 word_id) {
    u64 digits = word_id;
    if (plan->letters != 1U << plan->letter_bits) {
        digits = 0;
        for (u32 shift = 0; word_id; word_id /= plan->letters, shift += plan->letter_bits)
            digits |= (u64)(word_id % plan->letters) << shift;
    }
    return digits;
}

FUNCTION lanes lanes_with_letter(GLOBAL const struct join_plan *plan, LOCAL const lanes *planes,
                                 u32 letter) {
    lanes mask = lanes_fill(~0U);
    for (u32 b = 0; b < plan->letter_bits; b++)
        mask = mask & (planes[b] ^ lanes_fill((letter >> b & 1) - 1));
    return mask;
}

FUNCTION lanes lanes_choose(lanes mask, lanes inside, lanes outside) {
    return outside ^ (mask & (outside ^ inside));
}

/* Each lane steps back by the letter that the planes name. An item keeps to the same states. */
FUNCTION void step_lanes(GLOBAL const struct join_plan *plan, GLOBAL const u16 *maps,
                         LOCAL const lanes *planes, LOCAL const lanes *from, LOCAL lanes *to) {
    const u32 states = plan->states;
    const u32 last = plan->letters - 1;
    GLOBAL const u16 *last_map = maps + last * states;
    const lanes first_mask = lanes_with_letter(plan, planes, 0);
    SCALAR TEAM_FOR(q, states) {
        to[q] = lanes_choose(first_mask, from[maps[q]], from[last_map[q]]);
    }
    for (u32 letter = 1; letter < last; letter++) {
        const lanes mask = lanes_with_letter(plan, planes, letter);
        maps += states;
        SCALAR TEAM_FOR(q, states) {
            to[q] = lanes_choose(mask, from[maps[q]], to[q]);
        }
    }
    TEAM_BARRIER();
}

/* Adds the lanes that hold a core of the sieve to `passed`. */
FUNCTION void pass_sieve(GLOBAL const struct join_plan *plan, GLOBAL const u64 *sieve,
                         LOCAL const lanes *block, LOCAL lanes *passed) {
    union {
        lanes whole;
        u32 u32s[LANE_U32S];
    } own;
    own.whole = lanes_fill(0);
    const u32 guards_each = plan->sieve_guards_each;
    TEAM_FOR(core, plan->sieve_cores) {
        lanes mask = block[0];
        SCALAR for (u32 g = 0; g < guards_each; g++) {
            mask = mask & passing_guard(block, sieve[core * guards_each + g]);
        }
        own.whole = own.whole | mask;
    }
    UNROLL for (u32 w = 0; w < LANE_U32S; w++) {
        if (own.u32s[w])
            TEAM_OR((LOCAL u32 *)passed + w, own.u32s[w]);
    }
    TEAM_BARRIER();
}

KERNEL void sift(GLOBAL const struct join_plan *plan, GLOBAL const u16 *maps,
                 GLOBAL const u64 *sieve, GLOBAL const u64 *sets,
                 GLOBAL const struct join_candidate *candidates,
                 GLOBAL struct join_candidate *survivors, GLOBAL u32 *status, u32 first_block,
                 u32 total, u32 set_count, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    LOCAL lanes *passed = (LOCAL lanes *)LOCAL_MEMORY;
    LOCAL lanes *spare = passed + 1;
    LOCAL lanes *block = spare + 1 + 64 * limbs;
    LOCAL lanes *planes = block + 1 + 64 * limbs;
    const u32 first = (first_block + GROUP_ID) * BLOCK;
    const u32 count = lesser(total - first, BLOCK);
    GLOBAL const struct join_candidate *own = candidates + first;
    SCALAR TEAM_FOR(i, BLOCK) {
        const u32 at = i < count ? i : 0;
        const u32 set = checked_index(own[at].set, set_count, status);
        for (u32 w = 0; w < limbs; w++)
            column_put(block + 1, i, w, sets[(size_t)set * limbs + w]);
        column_put(planes, i, 0, letter_digits(plan, own[at].word_id));
    }
    if (TEAM_ID == 0) {
        *passed = lanes_fill(0);
        *block = lanes_first(count);
        *spare = lanes_first(count);
    }
    block_transpose(block + 1, limbs + 1); /* the planes follow the rows */
    for (u32 i = 0; i < plan->depth; i++) {
        LOCAL lanes *stepped = spare;
        step_lanes(plan, maps, planes + i * plan->letter_bits, block + 1, stepped + 1);
        spare = block;
        block = stepped;
    }
    pass_sieve(plan, sieve, block, passed);
    SCALAR TEAM_FOR(i, count) {
        if (!row_has(passed, i))
            continue;
        const u32 at = ATOMIC_ADD(status + JOIN_SURVIVORS, 1);
        if (in_range(at, plan->candidate_room, status))
            survivors[at] = own[i];
    }
}
