/* Joins a batch with the cores. A group takes one task: a bucket, and a part of the list that
 * `route` has made for the bucket's branch. It picks the sets that hold the rest of the bucket's
 * path into blocks, and its items try the cores on each block. So no list of pairs exists.
 *
 * A group stops early once it has burnt its fuel, or the buffer of candidates is crowded. Its
 * `progress` tells the host how many blocks of the list it has finished. */

enum { CANDIDATE_FUEL = 16 }; /* what a candidate burns, where a set or a core burns 1 */

/* A core names seven states in each of its limbs, as in cores/packed.h. */
enum { STATE_BITS = 9, STATES_A_LIMB = 7, FIRST_STATES = 4 };

/* What a group needs to try its cores. Every item keeps the same copy. */
struct bucket {
    GLOBAL const u64 *guards;
    GLOBAL const u32 *word_ids;
    u32 cores, core_limbs;
    u32 row_mask; /* takes a state to its row, and ANY_STATE to the last */
};

/* Where the candidates go. */
struct outlet {
    GLOBAL struct join_candidate *candidates;
    GLOBAL u32 *status;
    GLOBAL const u32 *slots;
    GLOBAL const struct join_hit *hits;
    u32 room, crowd, sets, plants;
};

FUNCTION lanes state_row(LOCAL const lanes *block, u32 row_mask, u64 limb, u32 i) {
    const u32 offset = ((u32)(limb >> STATE_BITS * i) & row_mask) * (u32)sizeof(lanes);
    return *(LOCAL const lanes *)((LOCAL const char *)block + offset);
}

/* The sets that hold the first states of a limb. */
FUNCTION lanes holding(LOCAL const lanes *block, u32 row_mask, u64 limb, u32 states) {
    lanes mask = state_row(block, row_mask, limb, 0);
    UNROLL for (u32 i = 1; i < STATES_A_LIMB; i++) {
        if (i < states)
            mask = mask & state_row(block, row_mask, limb, i);
    }
    return mask;
}

/* A plant is tested only under its own word. */
FUNCTION void add_candidate(const struct outlet *outlet, const struct workspace *space, u32 set,
                            u32 word_id) {
    TEAM_ADD(space->burnt, CANDIDATE_FUEL);
    if (set == NO_MEMBER || !in_range(set, outlet->sets, outlet->status))
        return;
    const u32 slot = checked_index(outlet->slots[set], 1 + outlet->plants, outlet->status);
    if (slot && outlet->hits[slot].wanted_word_id != word_id)
        return;
    const u32 at = ATOMIC_ADD(outlet->status + JOIN_CANDIDATES, 1);
    if (at >= outlet->room) {
        ATOMIC_MIN(outlet->status + JOIN_CANDIDATES, outlet->room); /* so that it never wraps */
        TEAM_OR(space->alarm, ALARM_LOST);
        return;
    }
    if (at >= outlet->crowd)
        TEAM_OR(space->alarm, ALARM_CROWDED);
    outlet->candidates[at].set = set;
    outlet->candidates[at].word_id = word_id;
}

FUNCTION void try_core(const struct bucket *bucket, u32 core, lanes in_use,
                       const struct workspace *space, const struct outlet *outlet) {
    GLOBAL const u64 *limbs = bucket->guards + (size_t)core * bucket->core_limbs;
    lanes passing = in_use;
    SCALAR for (u32 w = 0; w < bucket->core_limbs; w++) {
        passing = passing & holding(space->block, bucket->row_mask, limbs[w], STATES_A_LIMB);
    }
    while (lanes_any(passing)) {
        const u32 lane = lanes_lowest(passing);
        passing = lanes_without(passing, lanes_first(lane + 1));
        add_candidate(outlet, space, space->picks[lane], bucket->word_ids[core]);
    }
}

/* Few cores get past their first states. An item notes which of 32 do, and only then branches. */
FUNCTION void try_cores(const struct bucket *bucket, u32 count, const struct workspace *space,
                        const struct outlet *outlet) {
    if (TEAM_ID == 0)
        space->block[bucket->row_mask] = lanes_fill(~0U);
    TEAM_BARRIER();
    const lanes in_use = lanes_first(count);
    for (u32 first = TEAM_ID; first < bucket->cores; first += 32 * TEAM_SIZE) {
        const u32 end = lesser(bucket->cores, first + 32 * TEAM_SIZE);
        u32 screened = 0;
        u32 last = first;
        SCALAR for (u32 core = first; core < end; core += TEAM_SIZE) {
            const u64 limb = bucket->guards[(size_t)core * bucket->core_limbs];
            const lanes mask = holding(space->block, bucket->row_mask, limb, FIRST_STATES);
            screened = 2 * screened + (u32)lanes_any(mask);
            last = core;
        }
        for (; screened; screened &= screened - 1)
            try_core(bucket, last - LOWEST_BIT(screened) * TEAM_SIZE, in_use, space, outlet);
    }
    TEAM_BARRIER();
}

KERNEL void join(GLOBAL const struct join_plan *plan, GLOBAL const u64 *guards,
                 GLOBAL const u32 *word_ids, GLOBAL const u16 *paths, GLOBAL const u64 *sets,
                 GLOBAL const lanes *lists, GLOBAL const u32 *members,
                 GLOBAL const struct join_task *tasks, GLOBAL u32 *progress,
                 GLOBAL struct join_candidate *candidates, GLOBAL u32 *status,
                 GLOBAL const u32 *slots, GLOBAL const struct join_hit *hits, u32 count,
                 u32 list_pitch, u32 plants, u32 width LOCAL_PARAMETER) {
    const u32 limbs = SET_U32S(width) / 2;
    const u32 guard_limbs = plan->guard_limbs;
    const struct join_task task = tasks[GROUP_ID];
    const struct bucket bucket = {guards + (size_t)task.first_core * plan->core_limbs,
                                  word_ids + task.first_core, task.cores, plan->core_limbs,
                                  plan->block_rows - 1};
    const struct outlet outlet = {candidates,           status,      slots, hits,
                                  plan->candidate_room, plan->crowd, count, plants};
    struct stream stream = {task.first_block, task.end_block, 0, 0, plan->fuel, false};
    const struct workspace space = open_workspace(LOCAL_MEMORY);
    if (TEAM_ID == 0 && ATOMIC_OR(status + JOIN_CANDIDATES, 0) >= outlet.crowd)
        *space.alarm = ALARM_CROWDED;
    TEAM_BARRIER();

    if (task.states) {
        GLOBAL const u16 *path = paths + task.first_state;
        const struct filter filter = {lists + path[0] * list_pitch, lists, path + 1,
                                      task.states - 1, list_pitch};
        while (!stream.finished) {
            const u32 taken = pick_block(&stream, &space, &filter);
            if (!taken)
                break;
            SCALAR TEAM_FOR(i, taken) {
                space.picks[i] = checked_index(members[space.picks[i]], count, status);
            }
            TEAM_BARRIER();
            slice_picks(space.block, sets, limbs, guard_limbs, space.picks, taken);
            try_cores(&bucket, taken, &space, &outlet);
            stream.spent += BLOCK + task.cores;
        }
    } else {
        /* Every set of the list reaches this bucket, so its blocks serve as they are. */
        for (;;) {
            const bool stops = must_stop(&stream, &space);
            TEAM_BARRIER();
            if (stops)
                break;
            TEAM_FOR(q, 64 * guard_limbs) {
                space.block[q] = lists[q * list_pitch + stream.next];
            }
            TEAM_FOR(i, BLOCK) {
                space.picks[i] = members[stream.next * BLOCK + i];
            }
            TEAM_BARRIER();
            try_cores(&bucket, BLOCK, &space, &outlet);
            stream.next++;
            stream.spent += BLOCK + task.cores;
        }
    }

    TEAM_BARRIER();
    if (TEAM_ID == 0) {
        const bool lost = *space.alarm & ALARM_LOST;
        progress[GROUP_ID] = lost ? LOST_CANDIDATES : stream.next - task.first_block;
    }
}
