/* Joins a batch with the cores. A group takes one bucket. It streams the sliced batch through the
 * guards above the bucket, and gathers the sets that pass until they fill a block. It slices those
 * anew, and each item tries the guards of one core on the whole block. So no list of pairs exists.
 *
 * A group that has burnt its fuel records in `progress` where a later launch must go on. */

FUNCTION lanes passing_core(LOCAL const lanes *block, GLOBAL const u64 *guards, u32 stages) {
    lanes mask = block[0] & passing_guard(block, guards[0]);
    for (u32 stage = 1; stage < stages && lanes_any(mask); stage++)
        mask = mask & passing_guard(block, guards[stage]);
    return mask;
}

/* Marks the sets of `blocks` blocks from `first` on that hold every state of a path. */
FUNCTION void route_blocks(LOCAL lanes *masks, GLOBAL const lanes *sliced, u32 pitch,
                           GLOBAL const u16 *path, u32 length, u32 first, u32 blocks, u32 count) {
    TEAM_FOR(i, blocks) {
        lanes mask = length ? lanes_fill(~0U) : lanes_first(count - (first + i) * BLOCK);
        for (u32 step = 0; step < length; step++)
            mask = mask & sliced[path[step] * pitch + first + i];
        masks[i] = mask;
    }
}

/* Moves marked sets to `picks`. Some may be left only if `*held` ends at BLOCK or above. */
FUNCTION void take_marked(LOCAL lanes *masks, u32 blocks, u32 first_set, LOCAL u32 *picks,
                          LOCAL u32 *held, GLOBAL const u64 *sets, u32 words) {
    LOCAL u64 *marks = (LOCAL u64 *)masks;
    TEAM_FOR(block, blocks) {
        u32 marked = 0;
        UNROLL for (u32 w = 0; w < LANE_WORDS / 2; w++) {
            marked |= (u32)(marks[block * (LANE_WORDS / 2) + w] != 0) << w;
        }
        while (marked) {
            const u32 w = block * (LANE_WORDS / 2) + LOWEST_BIT(marked), slot = TEAM_NEXT(held);
            if (slot >= BLOCK)
                return;
            const u64 bits = marks[w], rest = bits & (bits - 1);
            const u32 pick = first_set + 64 * w + LOWEST_BIT64(bits);
            picks[slot] = pick;
            PREFETCH(sets + (size_t)pick * words);
            PREFETCH(sets + (size_t)pick * words + words - 1);
            marks[w] = rest;
            marked &= marked - (rest == 0);
        }
    }
    (void)sets;
    (void)words;
}

FUNCTION void slice_picks(LOCAL lanes *block, GLOBAL const u64 *sets, u32 words, u32 guard_words,
                          LOCAL const u32 *picks, u32 count) {
    TEAM_FOR(i, SOLO ? count : BLOCK) {
        GLOBAL const u64 *set = sets + (size_t)picks[i < count ? i : 0] * words;
        UNROLL for (u32 w = 0; w < 8; w++) {
            if (w < words && w < guard_words)
                column_put(block + 1, i, w, set[w]);
        }
    }
    if (TEAM_ID == 0)
        block[0] = lanes_first(count);
    block_transpose(block + 1, guard_words);
}

KERNEL void join(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                 GLOBAL const lanes *base, GLOBAL const u32 *core_words, GLOBAL const u64 *sets,
                 GLOBAL u32 *candidates, GLOBAL u32 *status, GLOBAL const u64 *guards,
                 GLOBAL const lanes *sliced, GLOBAL const struct join_task *tasks,
                 GLOBAL const u16 *paths, GLOBAL u32 *progress, u32 first_task, u32 count,
                 u32 pitch, u32 width LOCAL_PARAMETER) {
    const u32 words = SET_WORDS(width) / 2, guard_words = plan->guard_words;
    const u32 stages = plan->stages;
    LOCAL lanes *masks = (LOCAL lanes *)LOCAL_MEMORY, *block = masks + ROUTE_BLOCKS;
    LOCAL u32 *picks = (LOCAL u32 *)(block + 1 + 64 * guard_words), *held = picks + BLOCK;
    LOCAL u32 *burnt = held + 1;

    const u32 number = first_task + GROUP_ID, blocks = (count + BLOCK - 1) / BLOCK;
    const struct join_task task = tasks[number];
    const u32 begin = (u32)((u64)blocks * task.part / task.parts);
    const u32 end = (u32)((u64)blocks * (task.part + 1) / task.parts);
    u32 next = begin + progress[number], routed = 0, spent = 0;
    if (TEAM_ID == 0)
        *held = *burnt = 0;
    for (bool drained = true, last = false; !last;) {
        if (drained) {
            routed = lesser(ROUTE_BLOCKS, end - next);
            route_blocks(masks, sliced, pitch, paths + task.first_state, task.states, next, routed,
                         count);
            next += routed;
            spent += routed * task.states / 2;
        }
        TEAM_BARRIER();
        take_marked(masks, routed, (next - routed) * BLOCK, picks, held, sets, words);
        TEAM_BARRIER();
        const u32 taken = lesser(*held, BLOCK);
        drained = taken < BLOCK;
        last = drained && (next == end || spent + *burnt >= plan->fuel);
        TEAM_BARRIER();
        if (!taken || (drained && !last))
            continue;
        if (TEAM_ID == 0)
            *held = 0;
        spent += BLOCK + task.cores;
        slice_picks(block, sets, words, guard_words, picks, taken);
        TEAM_FOR(i, task.cores) {
            const u32 core = task.first_core + i;
            lanes mask = passing_core(block, guards + (size_t)core * stages, stages);
            while (lanes_any(mask)) {
                const u32 lane = lanes_lowest(mask);
                mask = mask ^ (mask & lanes_first(lane + 1));
                TEAM_ADD(burnt, 16);
                const u32 at = ATOMIC_ADD(status + JOIN_CANDIDATES, 1);
                if (at < plan->candidate_room) {
                    candidates[2 * at] = picks[lane];
                    candidates[2 * at + 1] = core;
                    continue;
                }
                /* A full buffer loses nothing, and its counter never wraps. */
                ATOMIC_MIN(status + JOIN_CANDIDATES, plan->candidate_room);
                if (!ATOMIC_OR(status + JOIN_HIT, 0))
                    refine_word(plan, shortcuts, base, core_words[core],
                                sets + (size_t)picks[lane] * words, status);
            }
        }
    }
    if (TEAM_ID == 0) {
        progress[number] = next - begin;
        if (next < end)
            ATOMIC_OR(status + JOIN_UNFINISHED, 1);
    }
}
