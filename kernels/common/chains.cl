/* Chooses the chain of one node for each group, as exact/layered/chain.c does: the state that most
 * cores of a sample hold, then the same among the cores without it, and so on. */

/* The bits of `placed`. */
enum { JUST_PLACED = 1, PLACED_BEFORE = 2 };

/* An even spread, with a hash that keeps it from picking the same few endings. */
FUNCTION u32 sampled_place(u32 i, u32 sampled, u32 count) {
    const u32 golden_ratio = 0x9e3779b9U;
    const u32 hash = (i * golden_ratio ^ i * golden_ratio >> 15) * golden_ratio;
    const u32 stride = count / sampled;
    return i * stride + i * (count % sampled) / sampled + (u32)((u64)hash * stride >> 32);
}

FUNCTION void take_sample(const struct carrier *carrier, GLOBAL const struct chain_task *task,
                          GLOBAL const u32 *references, GLOBAL u16 *sample,
                          LOCAL struct chains_memory *memory) {
    const u32 core_size = carrier->plan.core_size, sampled = task->sampled;
    TEAM_FOR(i, sampled) {
        const u32 reference = references[task->first + sampled_place(i, sampled, task->count)];
        const struct carried_core core = carry_reference(carrier, reference);
        SCALAR for (u32 j = 0; j < core_size; j++) {
            const u16 state = memory->unknown[carried_state(core, j)];
            sample[j * sampled + i] = state;
            TEAM_ADD(memory->holders + state, 1);
        }
        memory->placed[i] = 0;
    }
}

/* The key of the commonest state is the least: its holders, counted down, above its number. */
FUNCTION void find_commonest(LOCAL struct chains_memory *memory, u32 slot) {
    u32 best = ~0U;
    TEAM_FOR(q, INDEX_NO_STATE) {
        best = lesser(best, ~memory->holders[q] << INDEX_STATE_BITS | q);
    }
    TEAM_MIN(memory->best + slot, best);
}

/* An item has the same cores as when it sampled them. */
FUNCTION void place_holders(GLOBAL const u16 *sample, u32 sampled, u32 core_size, u32 state,
                            LOCAL struct chains_memory *memory) {
    for (u32 j = 0; j < core_size; j++) {
        TEAM_FOR(i, sampled) {
            const u8 holds = sample[j * sampled + i] == state;
            memory->placed[i] |= holds;
        }
    }
    TEAM_FOR(i, sampled) {
        if (memory->placed[i] != JUST_PLACED)
            continue;
        memory->placed[i] = JUST_PLACED | PLACED_BEFORE;
        SCALAR for (u32 j = 0; j < core_size; j++) {
            TEAM_ADD(memory->holders + (sample[j * sampled + i] & INDEX_NO_STATE), ~0U);
        }
    }
}

/* A chain has INDEX_SLOTS entries, and INDEX_NO_STATE in those after its states. */
KERNEL void chains(GLOBAL const struct index_plan *plan, GLOBAL const u16 *guards,
                   GLOBAL const u16 *maps, GLOBAL u32 *garbage, GLOBAL const u32 *references,
                   GLOBAL const struct chain_task *tasks, GLOBAL u16 *samples, GLOBAL u16 *chosen,
                   u32 first_task LOCAL_PARAMETER) {
    LOCAL struct chains_memory *memory = (LOCAL struct chains_memory *)LOCAL_MEMORY;
    const struct carrier carrier = {*plan, guards, maps, garbage};
    GLOBAL const struct chain_task *task = tasks + first_task + GROUP_ID;
    GLOBAL u16 *sample = samples + task->sample_place;
    list_unknown_states(memory->unknown, task->known);
    TEAM_FOR(q, INDEX_NO_STATE + 1) {
        memory->holders[q] = 0;
    }
    TEAM_FOR(slot, INDEX_SLOTS) {
        memory->best[slot] = ~0U;
    }
    TEAM_BARRIER();
    take_sample(&carrier, task, references, sample, memory);

    u32 length = 0;
    bool is_common = true;
    do {
        TEAM_BARRIER();
        find_commonest(memory, length);
        TEAM_BARRIER();
        const u32 best = memory->best[length];
        const u32 least = length ? task->least_later : task->least_first;
        is_common = ~best >> INDEX_STATE_BITS >= least;
        if (is_common)
            place_holders(sample, task->sampled, plan->core_size, best & INDEX_NO_STATE, memory);
        length += is_common;
        TEAM_BARRIER();
    } while (is_common && length + 1 < INDEX_SLOTS);

    TEAM_FOR(slot, INDEX_SLOTS) {
        const u32 state = slot < length ? memory->best[slot] & INDEX_NO_STATE : INDEX_NO_STATE;
        chosen[(first_task + GROUP_ID) * INDEX_SLOTS + slot] = (u16)state;
    }
}
