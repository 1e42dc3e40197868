/* The cores of a run of words, for each group: the same ones as cores/simd/cover.h makes. A
 * group moves the base by the letters that its words share, and then those fewer rows by the rest
 * of each word. The team works along the rows where it unites them or closes images, and across the
 * rows where it picks states.
 *
 * Some barriers guard no data: without them, PoCL 3.1 lets the first item branch for all. */

enum {
    ROW_KEY_BITS = 10, /* a row's number, below what the row is ordered by */
    ROW_KEY = 1 << ROW_KEY_BITS,
    SAMPLE_IMAGES = 64,
    ROWS_TOGETHER = SOLO ? 4 : 1,   /* of an item, where images join the sample */
    CLOSED_TOGETHER = SOLO ? 4 : 1, /* blocks of an item; a row has room for whole fours */
};

struct cover_team {
    GLOBAL const struct cover_plan *plan;
    GLOBAL const u16 *maps;
    GLOBAL const lanes *base;
    GLOBAL lanes *unions;
    LOCAL struct cover_memory *memory;
    /* By state: a bit if some row moves to it, a bit if several do, and the first that does. */
    LOCAL u32 *reached, *met, *leaders;
    LOCAL u16 *targets; /* by row */
    u32 states, blocks, pitch;
};

/* The images of the base, as one row for each of some states, rising. */
struct image_rows {
    LOCAL u16 *states, *numbers;
    u32 count;
    u32 unions; /* in use, by these rows and by those that they came from */
};

/* The rows of the base are numbered first, and then the group's unions. */
FUNCTION GLOBAL const lanes *numbered_row(const struct cover_team *team, u32 number) {
    if (number < team->states)
        return team->base + number * team->pitch;
    return team->unions + (number - team->states) * team->pitch;
}

FUNCTION bool has_bit(LOCAL const u32 *bits, u32 i) {
    return bits[i / 32] >> i % 32 & 1;
}

FUNCTION u32 bits_below(LOCAL const u32 *bits, u32 end) {
    u32 count = POPCOUNT(bits[end / 32] & ((1U << end % 32) - 1));
    SCALAR for (u32 w = 0; w < end / 32; w++) {
        count += POPCOUNT(bits[w]);
    }
    return count;
}

/* Finds where a word of `length` letters takes each row. Begins and ends with a barrier. */
FUNCTION void aim_rows(const struct cover_team *team, struct image_rows from, u32 word_id,
                       u32 length, u32 limit) {
    LOCAL struct cover_memory *memory = team->memory;
    const u32 n = team->states, letters = team->plan->letters;
    TEAM_BARRIER();
    TEAM_FOR(w, n / 32 + 1) {
        team->reached[w] = 0;
        team->met[w] = 0;
    }
    TEAM_FOR(q, n) {
        team->leaders[q] = ~0U;
    }
    TEAM_FOR(i, length) {
        u32 rest = word_id;
        for (u32 later = i + 1; later < length; later++)
            rest /= letters;
        memory->letters[i] = rest % letters;
    }
    TEAM_BARRIER();
    TEAM_FOR(i, from.count) {
        u32 q = from.states[i];
        for (u32 step = 0; step < length; step++)
            q = team->maps[(size_t)memory->letters[step] * n + q];
        team->targets[i] = (u16)q;
        TEAM_MIN(team->leaders + q, i);
    }
    TEAM_BARRIER();
    TEAM_FOR(i, from.count) {
        const u32 q = team->targets[i];
        LOCAL u32 *marks = team->leaders[q] == i ? team->reached : team->met;
        if (q < limit)
            TEAM_OR(marks + q / 32, 1U << q % 32);
    }
    TEAM_BARRIER();
}

/* An item has the same blocks of every row, so it needs no barrier between two rows. */
FUNCTION void unite_rows(const struct cover_team *team, struct image_rows from) {
    for (u32 i = 0; i < from.count; i++) {
        const u32 q = team->targets[i];
        if (!has_bit(team->met, q))
            continue;
        GLOBAL lanes *to = team->unions + (from.unions + bits_below(team->met, q)) * team->pitch;
        GLOBAL const lanes *added = numbered_row(team, from.numbers[i]);
        GLOBAL const lanes *so_far = team->leaders[q] == i ? added : to;
        TEAM_FOR(block, team->blocks) {
            to[block] = so_far[block] | added[block];
        }
    }
}

/* Moves the rows by a word, into the lists of `to`, and keeps those of states below `limit`. A row
 * that meets no other is only renamed. Begins and ends with a barrier. */
FUNCTION struct image_rows move_images(const struct cover_team *team, struct image_rows from,
                                       u32 word_id, u32 length, u32 limit, struct image_rows to) {
    aim_rows(team, from, word_id, length, limit);
    TEAM_FOR(i, from.count) {
        const u32 q = team->targets[i];
        if (q >= limit || team->leaders[q] != i)
            continue;
        const u32 place = bits_below(team->reached, q);
        to.states[place] = (u16)q;
        to.numbers[place] = from.numbers[i];
        if (has_bit(team->met, q))
            to.numbers[place] = (u16)(team->states + from.unions + bits_below(team->met, q));
    }
    TEAM_BARRIER();
    unite_rows(team, from);
    to.count = bits_below(team->reached, limit);
    to.unions = from.unions + bits_below(team->met, limit);
    TEAM_BARRIER();
    return to;
}

/* The bits of the sample that stand for an image. No image before `first_limb` is open, since the
 * members are not. */
struct cover_sample {
    u64 members;
    u32 first_limb;
};

/* By less than 64. In two shifts, since Oclgrind cannot run what one would be compiled to. */
FUNCTION u64 turned_left(u64 bits, u32 turn) {
    return bits << turn | bits >> 1 >> (63 - turn);
}

/* All but the lowest `count`. */
FUNCTION u64 bits_after(u64 bits, u32 count) {
    if (POPCOUNT64(bits) <= count)
        return 0;
    for (u32 i = 0; i < count; i++)
        bits &= bits - 1;
    return bits;
}

/* Takes the first open images, one for each free bit of the sample. Those of a limb are listed at
 * the number of the first. An item searches a stretch of the limbs, and learns from `stretches` how
 * many come before. Begins and ends with a barrier. */
FUNCTION void find_newcomers(LOCAL struct cover_memory *memory, struct cover_sample sample,
                             GLOBAL u64 *open, u32 limbs) {
    const u32 wanted = POPCOUNT64(~sample.members);
    const u32 length = (limbs - sample.first_limb + TEAM_SIZE - 1) / TEAM_SIZE;
    const u32 first = sample.first_limb + TEAM_ID * length, end = lesser(first + length, limbs);
    const bool is_last = TEAM_ID + 1 == TEAM_SIZE;
    TEAM_BARRIER();
    u32 own = 0;
    for (u32 w = first; !is_last && w < end && own < wanted; w++)
        own += POPCOUNT64(open[w]);
    memory->stretches[TEAM_ID] = own;
    TEAM_BARRIER();
    u32 found = 0;
    for (u32 item = 0; item < TEAM_ID && found < wanted; item++)
        found += memory->stretches[item];
    for (u32 w = first; w < end && found < wanted; w++) {
        const u64 bits = open[w];
        if (!bits)
            continue;
        const u64 staying = bits_after(bits, wanted - found);
        memory->limbs[found] = w;
        memory->masks[found] = bits ^ staying;
        open[w] = staying;
        found += POPCOUNT64(bits);
    }
    if (is_last)
        memory->newcomers = lesser(found, wanted);
    TEAM_BARRIER();
}

/* Rewrites that list as moves. Each turns a limb so that one newcomer meets a free bit of the
 * sample, and takes all that do. A limb has no more moves than newcomers, so none is overwritten.
 */
FUNCTION void plan_moves(LOCAL struct cover_memory *memory, u64 members) {
    u32 moves = 0;
    for (u32 planned = 0; planned < memory->newcomers;) {
        const u32 limb = memory->limbs[planned];
        u64 coming = memory->masks[planned];
        planned += POPCOUNT64(coming);
        while (coming) {
            const u64 vacant = ~members;
            const u32 turn = (LOWEST_BIT64(vacant) - LOWEST_BIT64(coming)) % 64;
            const u64 places = turned_left(coming, turn) & vacant;
            memory->limbs[moves] = limb;
            memory->masks[moves] = places;
            memory->turns[moves++] = (u8)turn;
            members |= places;
            coming ^= turned_left(places, (64 - turn) % 64);
        }
    }
    memory->moves = moves;
    memory->members = members;
}

FUNCTION void make_moves(const struct cover_team *team, struct image_rows images, u64 members) {
    LOCAL struct cover_memory *memory = team->memory;
    const u32 moves = memory->moves;
    TEAM_FOR(some, (images.count + ROWS_TOGETHER - 1) / ROWS_TOGETHER) {
        const u32 first = some * ROWS_TOGETHER;
        GLOBAL const u64 *bits[ROWS_TOGETHER];
        u64 held[ROWS_TOGETHER];
        UNROLL for (u32 r = 0; r < ROWS_TOGETHER; r++) {
            const u32 row = lesser(first + r, images.count - 1);
            bits[r] = (GLOBAL const u64 *)numbered_row(team, images.numbers[row]);
            held[r] = members ? members & ~memory->lacks[row] : 0;
        }
        SCALAR for (u32 i = 0; i < moves; i++) {
            UNROLL for (u32 r = 0; r < ROWS_TOGETHER; r++) {
                const u64 limb = bits[r][memory->limbs[i]];
                held[r] |= turned_left(limb, memory->turns[i]) & memory->masks[i];
            }
        }
        UNROLL for (u32 r = 0; r < ROWS_TOGETHER; r++) memory->lacks[first + r] = ~held[r];
    }
}

/* With the first open images, as far as there are any. Begins and ends with a barrier. */
FUNCTION struct cover_sample fill_sample(const struct cover_team *team, struct image_rows images,
                                         struct cover_sample sample, GLOBAL lanes *open) {
    LOCAL struct cover_memory *memory = team->memory;
    find_newcomers(memory, sample, (GLOBAL u64 *)open, team->blocks * (LANE_U32S / 2));
    if (TEAM_ID == 0)
        plan_moves(memory, sample.members);
    TEAM_BARRIER();
    make_moves(team, images, sample.members);
    TEAM_BARRIER();
    sample.members = memory->members;
    if (memory->moves)
        sample.first_limb = memory->limbs[memory->moves - 1];
    return sample;
}

/* The members of the sample that a core serves, and those that it served before it took its last
 * costly row. */
struct narrowing {
    u64 served, before;
    u32 chosen;
};

/* Counts the rows that no served member lacks, and finds the row that the fewest others do. Its key
 * is that number less one, so a row that costs nothing wraps round to the top. */
FUNCTION void rate_rows(LOCAL struct cover_memory *memory, u32 rows, u64 served, u32 turn) {
    u32 costless = 0, best = ~0U;
    TEAM_FOR(row, rows) {
        const u32 lost = POPCOUNT64(memory->lacks[row] & served);
        costless += lost == 0;
        best = lesser(best, ((lost - 1) << ROW_KEY_BITS) + row);
    }
    if (costless)
        TEAM_ADD(memory->costless + turn, costless);
    if (TEAM_ID < rows)
        TEAM_MIN(memory->best + turn, best);
}

/* Gives up members until enough rows cost nothing. Each turn has tallies of its own, and so needs
 * one barrier. */
FUNCTION struct narrowing narrow_members(LOCAL struct cover_memory *memory, u32 rows, u32 core_size,
                                         u64 members) {
    struct narrowing narrowing = {members, 0, 0};
    TEAM_FOR(turn, core_size) {
        memory->costless[turn] = 0;
        memory->best[turn] = ~0U;
    }
    TEAM_BARRIER();
    u32 turn = 0, taken = 0;
    do {
        rate_rows(memory, rows, narrowing.served, turn);
        TEAM_BARRIER();
        const u32 best = memory->best[turn], costless = memory->costless[turn];
        const bool leaves_some = (best >> ROW_KEY_BITS) + 1 < POPCOUNT64(narrowing.served);
        taken = core_size;
        if (costless < core_size && leaves_some) {
            narrowing.chosen = best % ROW_KEY;
            narrowing.before = narrowing.served;
            narrowing.served &= ~memory->lacks[narrowing.chosen];
            taken = costless + 1;
        }
        turn++;
    } while (taken < core_size);
    return narrowing;
}

/* Picks the rows that every served member holds, and returns how many. If they are too many, it
 * leaves out the last of those that only the last turn made costless. Ends with a barrier. */
FUNCTION u32 pick_rows(const struct cover_team *team, u32 rows, struct narrowing narrowing) {
    LOCAL struct cover_memory *memory = team->memory;
    LOCAL u16 *keys = team->targets;
    const u32 core_size = team->plan->core_size;
    TEAM_FOR(row, rows) {
        const u64 lacks = memory->lacks[row];
        if (lacks & narrowing.served)
            continue;
        const bool is_late = (lacks & narrowing.before) && row != narrowing.chosen;
        keys[TEAM_NEXT(&memory->listed)] = (u16)(is_late * ROW_KEY + row);
    }
    TEAM_BARRIER();
    const u32 listed = memory->listed;
    TEAM_FOR(i, listed) {
        u32 rank = 0;
        SCALAR for (u32 j = 0; j < listed; j++) {
            rank += keys[j] < keys[i];
        }
        if (rank < core_size)
            memory->picks[rank] = keys[i] % ROW_KEY;
    }
    TEAM_BARRIER();
    return lesser(listed, core_size);
}

/* Where the cores go. `total` counts on past the capacity. */
struct core_sink {
    GLOBAL u16 *guards;
    GLOBAL u32 *word_ids, *total;
    u32 capacity;
};

FUNCTION void put_core(const struct cover_team *team, struct image_rows images, u32 picked,
                       u32 word_id, const struct core_sink *sink) {
    LOCAL const struct cover_memory *memory = team->memory;
    const u32 at = memory->place, width = 4 * team->plan->guards_each;
    if (at >= sink->capacity)
        return;
    if (TEAM_ID == 0)
        sink->word_ids[at] = word_id;
    /* A guard holds 8 times the number of each row, and row 0 is padding. */
    TEAM_FOR(i, width) {
        const u32 row = i < picked ? images.states[memory->picks[i]] + 1U : 0;
        sink->guards[at * width + i] = (u16)(8 * row);
    }
}

FUNCTION void close_images(const struct cover_team *team, struct image_rows images, u32 picked,
                           GLOBAL lanes *open, u32 first_limb) {
    const u32 first = first_limb / (CLOSED_TOGETHER * LANE_U32S / 2);
    TEAM_FOR(i, team->blocks / CLOSED_TOGETHER - first) {
        const u32 block = (first + i) * CLOSED_TOGETHER;
        lanes all[CLOSED_TOGETHER];
        lanes any = lanes_fill(0);
        UNROLL for (u32 b = 0; b < CLOSED_TOGETHER; b++) {
            all[b] = open[block + b];
            any = any | all[b];
        }
        if (!lanes_any(any))
            continue;
        for (u32 j = 0; j < picked; j++) {
            GLOBAL const lanes *row = numbered_row(team, images.numbers[team->memory->picks[j]]);
            UNROLL for (u32 b = 0; b < CLOSED_TOGETHER; b++) all[b] = all[b] & row[block + b];
        }
        UNROLL for (u32 b = 0; b < CLOSED_TOGETHER; b++) open[block + b] = open[block + b] ^ all[b];
    }
}

/* An image is closed only by a core that it contains, or else joins the sample, which it leaves
 * only with such a core. */
FUNCTION void cover_images(const struct cover_team *team, struct image_rows images,
                           GLOBAL lanes *open, u32 word_id, const struct core_sink *sink) {
    LOCAL struct cover_memory *memory = team->memory;
    const u32 count = team->plan->base_count;
    TEAM_FOR(block, team->blocks) {
        const u32 first = lesser(block * BLOCK, count), end = lesser((block + 1) * BLOCK, count);
        open[block] = lanes_first(end - first);
    }
    struct cover_sample sample = {0, 0};
    for (bool is_last = false; !is_last;) {
        sample = fill_sample(team, images, sample, open);
        is_last = ~sample.members != 0;
        const u32 most_left = is_last ? 0 : SAMPLE_IMAGES / team->plan->left_share;
        while (POPCOUNT64(sample.members) > most_left) {
            TEAM_BARRIER();
            if (TEAM_ID == 0) {
                memory->place = ATOMIC_ADD(sink->total, 1);
                memory->listed = 0;
            }
            TEAM_BARRIER();
            const struct narrowing narrowing =
                narrow_members(memory, images.count, team->plan->core_size, sample.members);
            const u32 picked = pick_rows(team, images.count, narrowing);
            sample.members &= ~narrowing.served;
            put_core(team, images, picked, word_id, sink);
            if (!is_last)
                close_images(team, images, picked, open, sample.first_limb);
            TEAM_BARRIER();
        }
    }
}

/* Takes the words from `first_word` to below `end_word`. Those of a group differ only in their last
 * `tail` letters, which make `group_words` words. */
KERNEL void images(GLOBAL const struct cover_plan *plan, GLOBAL const u16 *maps,
                   GLOBAL const lanes *base, GLOBAL lanes *scratch, GLOBAL u16 *guards,
                   GLOBAL u32 *word_ids, GLOBAL u32 *total, u32 first_word, u32 end_word, u32 tail,
                   u32 group_words, u32 capacity LOCAL_PARAMETER) {
    const u32 n = plan->states, pitch = plan->base_pitch, mark_u32s = n / 32 + 1;
    const u32 together = CLOSED_TOGETHER * BLOCK;
    const u32 blocks = (plan->base_count + together - 1) / together * CLOSED_TOGETHER;
    LOCAL struct cover_memory *memory = (LOCAL struct cover_memory *)LOCAL_MEMORY;
    LOCAL u32 *reached = (LOCAL u32 *)(memory + 1);
    LOCAL u32 *met = reached + mark_u32s;
    LOCAL u32 *leaders = met + mark_u32s;
    LOCAL u16 *lists = (LOCAL u16 *)(leaders + n);
    GLOBAL lanes *open = scratch + (size_t)GROUP_ID * (1 + plan->most_unions) * pitch;
    const struct cover_team team = {plan,    maps,  base, open + pitch, memory, reached, met,
                                    leaders, lists, n,    blocks,       pitch};
    const struct core_sink sink = {guards, word_ids, total, capacity};
    struct image_rows shared = {lists + n, lists + 2 * n, 0, 0};
    struct image_rows own = {lists + 3 * n, lists + 4 * n, n, 0};

    const u32 head = first_word / group_words + GROUP_ID, head_word = head * group_words;
    const u32 end = lesser(head_word + group_words, end_word);
    TEAM_FOR(q, n) {
        own.states[q] = (u16)q;
        own.numbers[q] = (u16)q;
    }
    shared = move_images(&team, own, head, plan->depth - tail, n, shared);
    for (u32 word_id = GROUP_ID ? head_word : first_word; word_id < end; word_id++) {
        own = move_images(&team, shared, word_id - head_word, tail, plan->guard_states, own);
        cover_images(&team, own, open, word_id, &sink);
    }
}
