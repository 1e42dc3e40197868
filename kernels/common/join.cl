/* Joins a batch with the cores. A group takes one bucket. It streams the sliced batch through the
 * guards above the bucket, and gathers the sets that pass until they fill a block. It slices those
 * anew, and each item tries the guards of one core on the whole block. So no list of pairs exists.
 *
 * A group that has burnt its fuel records in `progress` where a later launch must go on. */

enum { CANDIDATE_FUEL = 16 }; /* what a candidate burns, where a set or a core burns 1 */

/* A core names seven states in each of its limbs, as in cores/packed.h. */
enum { STATES_A_LIMB = 7, FIRST_STATES = 4, PADDING_STATE = 511 };

FUNCTION u32 core_state(u64 limb, u32 i) {
    return (u32)(limb >> 9 * i) & PADDING_STATE;
}

/* Row 0 has the lanes in use, and stands for the padding: any state from `sliced` on. */
FUNCTION lanes holding(LOCAL const lanes *block, u32 sliced, u64 limb, u32 end) {
    lanes mask = block[0];
    UNROLL for (u32 i = 0; i < STATES_A_LIMB; i++) {
        const u32 state = core_state(limb, i);
        if (i < end)
            mask = mask & block[state < sliced ? 1 + state : 0];
    }
    return mask;
}

FUNCTION lanes passing_core(LOCAL const lanes *block, u32 sliced, GLOBAL const u64 *core,
                            u32 core_limbs) {
    lanes mask = holding(block, sliced, core[0], FIRST_STATES);
    for (u32 w = 0; w < core_limbs && lanes_any(mask); w++)
        mask = mask & holding(block, sliced, core[w], STATES_A_LIMB);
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
                          LOCAL u32 *held, GLOBAL const u64 *sets, u32 limbs) {
    LOCAL u64 *marks = (LOCAL u64 *)masks;
    TEAM_FOR(block, blocks) {
        const u32 first_mark = block * (LANE_U32S / 2);
        u32 marked = 0; /* a bit for each 64 marks that are not all clear */
        UNROLL for (u32 w = 0; w < LANE_U32S / 2; w++) {
            marked |= (u32)(marks[first_mark + w] != 0) << w;
        }
        while (marked) {
            const u32 slot = TEAM_NEXT(held);
            if (slot >= BLOCK)
                return;
            const u32 w = first_mark + LOWEST_BIT(marked);
            const u64 bits = marks[w];
            const u32 pick = first_set + 64 * w + LOWEST_BIT64(bits);
            picks[slot] = pick;
            PREFETCH(sets + (size_t)pick * limbs);
            PREFETCH(sets + (size_t)pick * limbs + limbs - 1);
            const u64 rest = bits & (bits - 1);
            marks[w] = rest;
            marked &= marked - (rest == 0); /* drops its lowest bit if none is left, unbranched */
        }
    }
    (void)sets;
    (void)limbs;
}

FUNCTION void slice_picks(LOCAL lanes *block, GLOBAL const u64 *sets, u32 limbs, u32 guard_limbs,
                          LOCAL const u32 *picks, u32 count) {
    TEAM_FOR(i, SOLO ? count : BLOCK) {
        const u32 pick = picks[i < count ? i : 0];
        GLOBAL const u64 *set = sets + (size_t)pick * limbs;
        UNROLL for (u32 w = 0; w < 8; w++) {
            if (w < limbs && w < guard_limbs)
                column_put(block + 1, i, w, set[w]);
        }
    }
    if (TEAM_ID == 0)
        block[0] = lanes_first(count);
    block_transpose(block + 1, guard_limbs);
}

/* A group's way through its share of the batch. Every item keeps the same copy. */
struct stream {
    u32 next, end; /* the blocks that are still to be routed */
    u32 routed;    /* the blocks before `next` that the masks stand for */
    u32 spent;     /* fuel, but for what candidates have burnt */
    bool finished; /* for this launch */
};

/* What a group keeps in local memory. */
struct workspace {
    LOCAL lanes *masks; /* ROUTE_BLOCKS of them: the sets that pass, and are not yet picked */
    LOCAL lanes *block; /* the picked sets, sliced */
    LOCAL u32 *picks;   /* their numbers in the batch */
    LOCAL u32 *held;    /* how many they are */
    LOCAL u32 *burnt;   /* the fuel that candidates have burnt */
};

FUNCTION struct workspace lay_out_workspace(LOCAL u32 *memory, u32 guard_limbs) {
    struct workspace space;
    space.masks = (LOCAL lanes *)memory;
    space.block = space.masks + ROUTE_BLOCKS;
    space.picks = (LOCAL u32 *)(space.block + 1 + 64 * guard_limbs);
    space.held = space.picks + BLOCK;
    space.burnt = space.held + 1;
    return space;
}

/* Picks sets that hold the path until they fill a block, or the stream is finished. Returns how
 * many. Every round starts the same way: a flag that skips the first step becomes a second entry to
 * the loop, and PoCL 3.1 crashes on such a loop if it has barriers. */
FUNCTION u32 gather_block(struct stream *stream, const struct workspace *space,
                          GLOBAL const lanes *sliced, u32 pitch, GLOBAL const u16 *path, u32 length,
                          GLOBAL const u64 *sets, u32 count, u32 limbs, u32 fuel) {
    u32 taken = 0;
    for (;;) {
        TEAM_BARRIER();
        const u32 first_set = (stream->next - stream->routed) * BLOCK;
        take_marked(space->masks, stream->routed, first_set, space->picks, space->held, sets,
                    limbs);
        TEAM_BARRIER();
        taken = lesser(*space->held, BLOCK);
        const bool full = taken == BLOCK;
        const bool out_of_fuel = stream->spent + *space->burnt >= fuel;
        stream->finished = !full && (stream->next == stream->end || out_of_fuel);
        TEAM_BARRIER();
        if (full || stream->finished)
            break;
        stream->routed = lesser(ROUTE_BLOCKS, stream->end - stream->next);
        route_blocks(space->masks, sliced, pitch, path, length, stream->next, stream->routed,
                     count);
        stream->next += stream->routed;
        stream->spent += stream->routed * length / 2;
    }
    if (TEAM_ID == 0)
        *space->held = 0;
    return taken;
}

/* Sets a pair aside for `sift` and `refine`. False if the buffer is full. */
FUNCTION bool store_candidate(GLOBAL u32 *candidates, u32 room, GLOBAL u32 *status, u32 set,
                              u32 core) {
    const u32 at = ATOMIC_ADD(status + JOIN_CANDIDATES, 1);
    if (at >= room) {
        ATOMIC_MIN(status + JOIN_CANDIDATES, room); /* so that the counter never wraps */
        return false;
    }
    candidates[2 * at] = set;
    candidates[2 * at + 1] = core;
    return true;
}

KERNEL void join(GLOBAL const struct join_plan *plan, GLOBAL const u16 *shortcuts,
                 GLOBAL const lanes *base, GLOBAL const u32 *word_ids, GLOBAL const u64 *sets,
                 GLOBAL u32 *candidates, GLOBAL u32 *status, GLOBAL const u64 *guards,
                 GLOBAL const lanes *sliced, GLOBAL const struct join_task *tasks,
                 GLOBAL const u16 *paths, GLOBAL u32 *progress, GLOBAL const u32 *slots,
                 GLOBAL struct join_hit *hits, u32 first_task, u32 count, u32 pitch, u32 plants,
                 u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    const u32 guard_limbs = plan->guard_limbs;
    const u32 core_limbs = plan->core_limbs;
    const u32 sliced_states = lesser(64 * guard_limbs, PADDING_STATE);
    const struct workspace space = lay_out_workspace(LOCAL_MEMORY, guard_limbs);

    const u32 number = first_task + GROUP_ID;
    const struct join_task task = tasks[number];
    const u64 blocks = (count + BLOCK - 1) / BLOCK;
    const u32 begin = (u32)(blocks * task.part / task.parts);
    const u32 end = (u32)(blocks * (task.part + 1) / task.parts);
    const u32 done = in_range(progress[number], end - begin + 1, status) ? progress[number] : 0;
    struct stream stream = {begin + done, end, 0, 0, false};
    if (TEAM_ID == 0) {
        *space.held = 0;
        *space.burnt = 0;
    }

    while (!stream.finished) {
        const u32 taken = gather_block(&stream, &space, sliced, pitch, paths + task.first_state,
                                       task.states, sets, count, limbs, plan->fuel);
        if (!taken)
            break;
        stream.spent += BLOCK + task.cores;
        slice_picks(space.block, sets, limbs, guard_limbs, space.picks, taken);
        TEAM_FOR(i, task.cores) {
            const u32 core = task.first_core + i;
            GLOBAL const u64 *states = guards + (size_t)core * core_limbs;
            lanes passing = passing_core(space.block, sliced_states, states, core_limbs);
            while (lanes_any(passing)) {
                const u32 lane = lanes_lowest(passing);
                const u32 set = space.picks[lane];
                passing = lanes_without(passing, lanes_first(lane + 1));
                TEAM_ADD(space.burnt, CANDIDATE_FUEL);
                const u32 slot = in_range(slots[set], 1 + plants, status) ? slots[set] : 0;
                if (slot && hits[slot].wanted_word_id != word_ids[core])
                    continue;
                const bool stored =
                    store_candidate(candidates, plan->candidate_room, status, set, core);
                /* A full buffer loses nothing: the pair is tested on the spot. */
                if (!stored && !ATOMIC_OR(&hits->found, 0))
                    refine_word(plan, shortcuts, base, word_ids[core], sets + (size_t)set * limbs,
                                hits + slot);
            }
        }
    }

    if (TEAM_ID == 0) {
        progress[number] = stream.next - begin;
        if (stream.next < end)
            ATOMIC_OR(status + JOIN_UNFINISHED, 1);
    }
}
