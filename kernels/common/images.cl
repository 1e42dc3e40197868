/* The cores of a run of words, for each group: the same ones as cores/simd/cover.h makes. A group
 * moves the base by the letters that its words share, and then those fewer rows by the rest of each
 * word. The team works along the rows, and its first item makes the choices. */

struct cover_team {
    GLOBAL const struct cover_plan *plan;
    GLOBAL const u16 *maps;
    LOCAL struct cover_memory *memory;
    LOCAL u32 *present;
    LOCAL u16 *targets, *places;
    u32 blocks, pitch;
};

/* Rows of the images of the base, and their states, rising. */
struct image_rows {
    GLOBAL lanes *rows;
    LOCAL u16 *states;
};

/* Moves `count` rows by a word of `length` letters, keeps those of states below `limit`, and
 * returns how many they are. Begins and ends with a barrier. */
FUNCTION u32 move_images(const struct cover_team *team, GLOBAL const lanes *rows,
                         LOCAL const u16 *states, u32 count, u32 word_id, u32 length, u32 limit,
                         struct image_rows to) {
    LOCAL struct cover_memory *memory = team->memory;
    const u32 n = team->plan->states, letters = team->plan->letters;
    TEAM_BARRIER();
    TEAM_FOR(w, (n + 31) / 32) {
        team->present[w] = 0;
    }
    for (u32 i = length; TEAM_ID == 0 && i > 0; i--, word_id /= letters)
        memory->letters[i - 1] = word_id % letters;
    TEAM_BARRIER();
    TEAM_FOR(i, count) {
        u32 q = states[i];
        for (u32 step = 0; step < length; step++)
            q = team->maps[(size_t)memory->letters[step] * n + q];
        team->targets[i] = (u16)q;
        if (q < limit)
            TEAM_OR(team->present + q / 32, 1U << q % 32);
    }
    TEAM_BARRIER();
    if (TEAM_ID == 0) {
        u32 kept = 0;
        for (u32 w = 0; 32 * w < limit; w++) {
            for (u32 bits = team->present[w]; bits; bits &= bits - 1, kept++) {
                to.states[kept] = (u16)(32 * w + LOWEST_BIT(bits));
                team->places[to.states[kept]] = (u16)kept;
            }
        }
        memory->rows = kept;
    }
    TEAM_BARRIER();
    const u32 kept = memory->rows;
    for (u32 i = 0; i < kept; i++) {
        TEAM_FOR(block, team->blocks) {
            to.rows[i * team->pitch + block] = lanes_fill(0);
        }
    }
    for (u32 i = 0; i < count; i++) {
        if (team->targets[i] >= limit)
            continue;
        GLOBAL lanes *row = to.rows + team->places[team->targets[i]] * team->pitch;
        TEAM_FOR(block, team->blocks) {
            row[block] = row[block] | rows[i * team->pitch + block];
        }
    }
    TEAM_BARRIER();
    return kept;
}

FUNCTION void draw_sample(LOCAL struct cover_memory *memory, GLOBAL const u64 *open, u32 limbs) {
    u64 members = 0, left_out = 0;
    u32 entries = 0;
    for (u32 w = 0; w < limbs && (~members || !left_out); w++) {
        const u64 bits = open[w];
        if (bits & ~members) {
            memory->offsets[entries] = w;
            memory->masks[entries++] = bits & ~members;
        }
        left_out |= bits & members;
        members |= bits;
    }
    memory->members = members;
    memory->entries = entries;
    memory->whole = !left_out;
}

/* Picks the rows of one core, and takes the images that it serves out of the sample. */
FUNCTION void pick_states(LOCAL struct cover_memory *memory, u32 rows, u32 core_size) {
    u64 served = memory->members, before = 0;
    u32 count = 0, chosen = ~0U;
    while (count < core_size) {
        u32 best = ~0U;
        SCALAR for (u32 row = 0; row < rows; row++) {
            const u64 lacks = memory->lacks[row];
            const u32 lost = POPCOUNT64(lacks & served);
            /* A row that cost no member in the round before is taken already. */
            if (!lost && count < core_size && row != chosen && (!before || (lacks & before)))
                memory->picks[count++] = (u16)row;
            best = lesser(best, ((lost - 1) << 10) + row);
        }
        if (count == core_size || (best >> 10) + 1 >= POPCOUNT64(served))
            break;
        chosen = best % 1024;
        memory->picks[count++] = (u16)chosen;
        before = served;
        served &= ~memory->lacks[chosen];
    }
    memory->picked = count;
    memory->members &= ~served;
}

/* Where the cores go. `total` counts on past the capacity. */
struct core_sink {
    GLOBAL u16 *guards;
    GLOBAL u32 *word_ids, *total;
    u32 capacity;
};

FUNCTION void put_core(const struct cover_team *team, LOCAL const u16 *states, u32 word_id,
                       const struct core_sink *sink) {
    const u32 at = ATOMIC_ADD(sink->total, 1), width = 4 * team->plan->guards_each;
    if (at >= sink->capacity)
        return;
    sink->word_ids[at] = word_id;
    /* A guard holds 8 times the number of each row, and row 0 is padding. */
    for (u32 i = 0; i < width; i++)
        sink->guards[at * width + i] =
            i < team->memory->picked ? (u16)(8 * (states[team->memory->picks[i]] + 1)) : 0;
}

FUNCTION void cover_images(const struct cover_team *team, struct image_rows images, u32 rows,
                           GLOBAL lanes *open, u32 word_id, const struct core_sink *sink) {
    LOCAL struct cover_memory *memory = team->memory;
    TEAM_FOR(block, team->blocks) {
        open[block] = lanes_first(lesser(team->plan->base_count - block * BLOCK, BLOCK));
    }
    for (bool whole = false; !whole;) {
        TEAM_BARRIER();
        if (TEAM_ID == 0)
            draw_sample(memory, (GLOBAL const u64 *)open, team->blocks * (LANE_U32S / 2));
        TEAM_BARRIER();
        whole = memory->whole;
        u32 left = POPCOUNT64(memory->members);
        const u32 enough = whole ? 0 : left / team->plan->left_share, entries = memory->entries;
        TEAM_FOR(row, rows) {
            GLOBAL const u64 *bits = (GLOBAL const u64 *)(images.rows + row * team->pitch);
            u64 held = 0;
            SCALAR for (u32 i = 0; i < entries; i++) held |=
                bits[memory->offsets[i]] & memory->masks[i];
            memory->lacks[row] = ~held;
        }
        while (left > enough) {
            TEAM_BARRIER();
            if (TEAM_ID == 0) {
                pick_states(memory, rows, team->plan->core_size);
                put_core(team, images.states, word_id, sink);
            }
            TEAM_BARRIER();
            left = POPCOUNT64(memory->members);
            const u32 picked = memory->picked;
            TEAM_FOR(block, whole ? 0 : team->blocks) {
                lanes all = open[block];
                for (u32 i = 0; i < picked; i++)
                    all = all & images.rows[memory->picks[i] * team->pitch + block];
                open[block] = open[block] ^ all;
            }
        }
    }
}

KERNEL void images(GLOBAL const struct cover_plan *plan, GLOBAL const u16 *maps,
                   GLOBAL const lanes *base, GLOBAL lanes *scratch, GLOBAL u16 *guards,
                   GLOBAL u32 *word_ids, GLOBAL u32 *total, u32 first_group,
                   u32 capacity LOCAL_PARAMETER) {
    const u32 n = plan->states, pitch = plan->base_pitch, head = first_group + GROUP_ID;
    LOCAL struct cover_memory *memory = (LOCAL struct cover_memory *)LOCAL_MEMORY;
    LOCAL u32 *present = (LOCAL u32 *)(memory + 1);
    LOCAL u16 *lists = (LOCAL u16 *)(present + (n + 31) / 32);
    const struct cover_team team = {
        plan, maps, memory, present, lists, lists + n, (plan->base_count + BLOCK - 1) / BLOCK,
        pitch};
    const struct core_sink sink = {guards, word_ids, total, capacity};
    GLOBAL lanes *open = scratch + (size_t)GROUP_ID * (1 + n + plan->guard_states) * pitch;
    const struct image_rows shared = {open + pitch, lists + 2 * n};
    const struct image_rows own = {shared.rows + n * pitch, lists + 3 * n};

    TEAM_FOR(q, n) {
        own.states[q] = (u16)q;
    }
    const u32 count =
        move_images(&team, base, own.states, n, head, plan->depth - plan->tail, n, shared);
    for (u32 rest = 0; rest < plan->group_words; rest++) {
        const u32 rows = move_images(&team, shared.rows, shared.states, count, rest, plan->tail,
                                     plan->guard_states, own);
        cover_images(&team, own, rows, open, head * plan->group_words + rest, &sink);
    }
}
