/* Writes out some cores of one bucket for each group, packed as in cores/packed.h: without the
 * known states, and with the least of the others, each once and in rising order. */

/* Cores that an item packs side by side, so that a CPU's compiler can use vectors. */
enum { TILE_CORES = SOLO ? 16 : 1 };

/* The least states of each core from its `floor` on, rising. */
struct sorted_tile {
    u16 floor[TILE_CORES];
    u16 states[INDEX_LIMB_STATES][TILE_CORES];
};

/* An insertion sort that drops a state once it meets its equal: states meet as they are carried. */
FUNCTION void insert_states(struct sorted_tile *tile, const u16 *states) {
    for (u32 i = 0; i < TILE_CORES; i++) {
        u16 state = states[i] < tile->floor[i] ? (u16)INDEX_NO_STATE : states[i];
        UNROLL for (u32 k = 0; k < INDEX_LIMB_STATES; k++) {
            const u16 sorted = tile->states[k][i];
            const u16 distinct = state == sorted ? (u16)INDEX_NO_STATE : state;
            tile->states[k][i] = state < sorted ? state : sorted;
            state = distinct < sorted ? sorted : distinct;
        }
    }
}

/* The next limb of each core. */
FUNCTION void pack_limbs(struct sorted_tile *tile, const struct carried_core *cores, u32 core_size,
                         LOCAL const u16 *unknown, u64 *limbs) {
    UNROLL for (u32 k = 0; k < INDEX_LIMB_STATES; k++) {
        for (u32 i = 0; i < TILE_CORES; i++)
            tile->states[k][i] = INDEX_NO_STATE;
    }
    for (u32 j = 0; j < core_size; j++) {
        u16 states[TILE_CORES];
        SCALAR for (u32 i = 0; i < TILE_CORES; i++) {
            states[i] = unknown[carried_state(cores[i], j)];
        }
        insert_states(tile, states);
    }
    for (u32 i = 0; i < TILE_CORES; i++) {
        u64 limb = 0;
        UNROLL for (u32 k = 0; k < INDEX_LIMB_STATES; k++) {
            limb |= (u64)tile->states[k][i] << INDEX_STATE_BITS * k;
        }
        limbs[i] = limb;
        tile->floor[i] = (u16)(tile->states[INDEX_LIMB_STATES - 1][i] + 1);
    }
}

KERNEL void buckets(GLOBAL const struct index_plan *plan, GLOBAL const u16 *guards,
                    GLOBAL const u16 *maps, GLOBAL u32 *garbage, GLOBAL const u32 *references,
                    GLOBAL const struct bucket_task *tasks, GLOBAL const u32 *heads,
                    GLOBAL u64 *packed, GLOBAL u32 *word_ids LOCAL_PARAMETER) {
    LOCAL u16 *unknown = (LOCAL u16 *)LOCAL_MEMORY;
    const struct carrier carrier = {*plan, guards, maps, garbage};
    GLOBAL const struct bucket_task *task = tasks + GROUP_ID;
    GLOBAL const u32 *own = references + task->first;
    const u32 count = task->count, limbs_each = plan->limbs_each;
    list_unknown_states(unknown, task->known);
    TEAM_BARRIER();
    for (u32 first = TEAM_ID * TILE_CORES; first < count; first += TEAM_SIZE * TILE_CORES) {
        const u32 place = task->place + first, some = lesser(TILE_CORES, count - first);
        struct carried_core cores[TILE_CORES];
        struct sorted_tile tile;
        for (u32 i = 0; i < TILE_CORES; i++) {
            expect_reference(&carrier, own[lesser(first + i + REFERENCES_AHEAD, count - 1)]);
            cores[i] = carry_reference(&carrier, own[lesser(first + i, count - 1)]);
            tile.floor[i] = 0;
        }
        SCALAR for (u32 i = 0; i < TILE_CORES; i++) {
            if (i < some)
                word_ids[place + i] = heads[cores[i].cover] * plan->endings + cores[i].ending;
        }
        for (u32 w = 0; w < limbs_each; w++) {
            u64 limbs[TILE_CORES];
            pack_limbs(&tile, cores, carrier.plan.core_size, unknown, limbs);
            for (u32 i = 0; i < TILE_CORES; i++)
                if (i < some)
                    packed[(place + i) * limbs_each + w] = limbs[i];
        }
    }
}
