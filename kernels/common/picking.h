/* How a group fills blocks with the few sets of a sliced list that hold some states. It streams the
 * rows of those states, picks the sets that are in all of them, and slices the picked sets anew. */

/* A CPU device shares the host's memory, so no index that a kernel wrote is used unchecked. */
FUNCTION bool in_range(u32 index, u32 end, GLOBAL u32 *status) {
    if (index >= end)
        ATOMIC_OR(status + JOIN_GARBAGE, 1);
    return index < end;
}

FUNCTION u32 checked_index(u32 index, u32 end, GLOBAL u32 *status) {
    return in_range(index, end, status) ? index : 0;
}

/* The rows that a set must be in: `first`, and those of the `length` states of the path. */
struct filter {
    GLOBAL const lanes *first, *rows;
    GLOBAL const u16 *path;
    u32 length, pitch;
};

/* A group's way through its share of the list. Every item keeps the same copy. */
struct stream {
    u32 next, end; /* the blocks that are still to be read */
    u32 window;    /* the blocks before `next` that the masks stand for */
    u32 spent;     /* fuel, but for what candidates have burnt */
    u32 fuel;
    bool finished; /* for this launch */
};

/* Why a group should read no further, whatever fuel it has. */
enum { ALARM_CROWDED = 1, ALARM_LOST = 2 };

/* What a group keeps in local memory. */
struct workspace {
    LOCAL lanes *masks; /* WINDOW_BLOCKS of them: the sets that pass, and are not yet picked */
    LOCAL u32 *picks;   /* their numbers */
    LOCAL u32 *held;    /* how many those are */
    LOCAL u32 *burnt;   /* the fuel that candidates have burnt */
    LOCAL u32 *alarm;
    LOCAL lanes *block; /* the picked sets, sliced */
};

FUNCTION struct workspace open_workspace(LOCAL u32 *memory) {
    struct workspace space;
    space.masks = (LOCAL lanes *)memory;
    space.picks = (LOCAL u32 *)(space.masks + WINDOW_BLOCKS);
    space.held = space.picks + BLOCK;
    space.burnt = space.held + 1;
    space.alarm = space.held + 2;
    space.block = (LOCAL lanes *)space.held + 1;
    if (TEAM_ID == 0) {
        *space.held = 0;
        *space.burnt = 0;
        *space.alarm = 0;
    }
    return space;
}

/* A barrier must lie between this and any change of what it reads. */
FUNCTION bool must_stop(const struct stream *stream, const struct workspace *space) {
    const bool out_of_fuel = stream->spent + *space->burnt >= stream->fuel;
    return stream->next == stream->end || out_of_fuel || *space->alarm;
}

FUNCTION void mark_window(LOCAL lanes *masks, const struct filter *filter, u32 first, u32 blocks) {
    TEAM_FOR(i, blocks) {
        lanes mask = filter->first[first + i];
        for (u32 step = 0; step < filter->length; step++)
            mask = mask & filter->rows[filter->path[step] * filter->pitch + first + i];
        masks[i] = mask;
    }
}

/* Moves marked sets to `picks`. Some may be left only if `*held` ends at BLOCK or above. */
FUNCTION void take_marked(LOCAL lanes *masks, u32 blocks, u32 first_set, LOCAL u32 *picks,
                          LOCAL u32 *held) {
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
            picks[slot] = first_set + 64 * w + LOWEST_BIT64(bits);
            const u64 rest = bits & (bits - 1);
            marks[w] = rest;
            marked &= marked - (rest == 0); /* drops its lowest bit if none is left, unbranched */
        }
    }
}

/* Picks sets that pass the filter until they fill a block, or the stream is finished. Returns how
 * many. Every round starts the same way: a flag that skips the first step becomes a second entry to
 * the loop, and PoCL 3.1 crashes on such a loop if it has barriers. */
FUNCTION u32 pick_block(struct stream *stream, const struct workspace *space,
                        const struct filter *filter) {
    u32 taken = 0;
    for (;;) {
        TEAM_BARRIER();
        const u32 first_set = (stream->next - stream->window) * BLOCK;
        take_marked(space->masks, stream->window, first_set, space->picks, space->held);
        TEAM_BARRIER();
        taken = lesser(*space->held, BLOCK);
        const bool full = taken == BLOCK;
        stream->finished = !full && must_stop(stream, space);
        TEAM_BARRIER();
        if (full || stream->finished)
            break;
        stream->window = lesser(WINDOW_BLOCKS, stream->end - stream->next);
        mark_window(space->masks, filter, stream->next, stream->window);
        stream->next += stream->window;
        stream->spent += stream->window * (1 + filter->length) / 2;
    }
    if (TEAM_ID == 0)
        *space->held = 0;
    return taken;
}

/* The lanes from `count` on are left with anything. */
FUNCTION void slice_picks(LOCAL lanes *block, GLOBAL const u64 *sets, u32 limbs, u32 guard_limbs,
                          LOCAL const u32 *picks, u32 count) {
    enum { AHEAD = 24 }; /* sets that a CPU asks for before it needs them */
    SCALAR TEAM_FOR(i, SOLO ? count : BLOCK) {
        GLOBAL const u64 *set = sets + (size_t)picks[i < count ? i : 0] * limbs;
        PREFETCH(sets + (size_t)picks[lesser(i + AHEAD, count - 1)] * limbs);
        PREFETCH(sets + (size_t)picks[lesser(i + AHEAD, count - 1)] * limbs + guard_limbs - 1);
        UNROLL for (u32 w = 0; w < 8; w++) {
            if (w < limbs && w < guard_limbs)
                column_put(block, i, w, set[w]);
        }
    }
    block_transpose(block, guard_limbs);
}
